import type { ScopeNode } from './scope.js';
import type { Subscription } from './subscription.js';

/** Where the engine lacks the symbol, compiled `using` looks for this registered one. */
const DISPOSE: typeof Symbol.dispose = Symbol.dispose ?? (Symbol.for('Symbol.dispose') as never);

/**
 * The life cycle of everything a scope can own. A subclass says how to take hold of its source and how to let go;
 * `activate` and `deactivate` then alternate, and `release` comes once, last. The state changes before each hook runs,
 * so a hook may run user code that pauses or disposes of this very object.
 */
export abstract class Owned implements Subscription {
  /** Kept after disposal: an error thrown by a last run or a cleanup still needs its handler. */
  owner: ScopeNode | undefined = undefined;
  /** The owner's list is threaded through its members, so joining and leaving it allocate nothing. */
  olderSibling: Owned | undefined = undefined;
  newerSibling: Owned | undefined = undefined;
  state: 'idle' | 'active' | 'disposed' = 'idle';
  /** Apart from the owner's pause, so that resuming a scope leaves alone what was paused by hand. */
  private isPausedByHand = false;

  protected abstract activate(): void;
  /** `isFinal` tells a disposal from a pause. */
  protected abstract deactivate(isFinal: boolean): void;
  /** Runs on disposal, whether or not it was active. */
  protected release(): void {}

  get isPaused(): boolean {
    return this.state === 'idle';
  }

  get isDisposed(): boolean {
    return this.state === 'disposed';
  }

  /** Call once, after construction. Under a paused owner it starts on resume; under a disposed one, never. */
  start(owner: ScopeNode | undefined): this {
    if (owner?.state === 'disposed') {
      this.owner = owner;
      this.dispose();
    } else {
      owner?.link(this);
      this.reconcile();
    }
    return this;
  }

  pause(): void {
    this.isPausedByHand = true;
    this.reconcile();
  }

  resume(): void {
    this.isPausedByHand = false;
    this.reconcile();
  }

  dispose(): void {
    const was = this.state;
    if (was === 'disposed') return;
    this.state = 'disposed';
    this.owner?.unlink(this);
    try {
      if (was === 'active') this.deactivate(true);
    } finally {
      this.release();
    }
  }

  [DISPOSE](): void {
    this.dispose();
  }

  /** Brings the state in line with its own pause and its owner's. */
  reconcile(): void {
    if (this.state === 'disposed') return;
    const wanted =
      this.isPausedByHand === true || (this.owner !== undefined && this.owner.state !== 'active') ? 'idle' : 'active';
    if (wanted === this.state) return;
    this.state = wanted;
    if (wanted === 'active') this.activate();
    else this.deactivate(false);
  }
}

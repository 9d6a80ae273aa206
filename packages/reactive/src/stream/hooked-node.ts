import { createRootScope } from '../scope/scope.js';
import type { Scope } from '../scope/subscription.js';
import { untracked } from '../signal/graph/context.js';
import { EventBuffer } from './event-buffer.js';
import { Fault } from './fault.js';
import { SerialNode } from './serial-node.js';
import { raiseUnhandled } from './stray-error.js';

/** An emitter's node that runs a hook while it is wired. */
export class HookedNode<T> extends SerialNode<T> {
  private readonly onWire: () => unknown;
  /** Owns what the hook subscribes to, which serves every reader and not just the first. */
  private wiring: Scope | undefined = undefined;
  private isInHook = false;
  /** Subscribing delivers no events, so what the hook writes waits a microtask, and later writes wait behind it. */
  private early: { events: EventBuffer<T>; hasEnd: boolean } | undefined = undefined;

  constructor(onWire: () => unknown) {
    super();
    this.onWire = onWire;
  }

  override write(event: T): void {
    if (!this.keep(event)) super.write(event);
  }

  override writeError(error: unknown): void {
    if (!this.keep(new Fault(error))) super.writeError(error);
  }

  override writeEnd(): void {
    const early = this.findEarly();
    if (early === undefined) super.writeEnd();
    else early.hasEnd = true;
  }

  protected override onDemand(): void {
    const wiring = this.wiring;
    if (this.isWired === (wiring !== undefined)) return;
    this.wiring = wiring === undefined ? createRootScope() : undefined;
    if (this.wiring === undefined) wiring?.dispose();
    else this.runHook(this.wiring);
  }

  private runHook(wiring: Scope): void {
    const onWire = this.onWire;
    this.isInHook = true;
    try {
      const cleanup = untracked(() => wiring.run(onWire));
      if (typeof cleanup === 'function') wiring.onDispose(cleanup as () => void);
    } catch (error) {
      this.writeError(error);
    } finally {
      this.isInHook = false;
    }
  }

  private keep(item: T | Fault): boolean {
    const early = this.findEarly();
    if (early?.hasEnd === false) early.events.offer(item);
    return early !== undefined;
  }

  private findEarly(): { events: EventBuffer<T>; hasEnd: boolean } | undefined {
    if (this.isInHook && this.early === undefined) {
      const early = { events: new EventBuffer<T>('onWire to return'), hasEnd: false };
      this.early = early;
      void Promise.resolve().then(() => {
        while (early.events.size > 0) this.sendEarly(early.events.shift());
        this.early = undefined;
        if (early.hasEnd) this.writeEnd();
      });
    }
    return this.early;
  }

  private sendEarly(item: T | Fault): void {
    try {
      if (item instanceof Fault) this.out.onError(item.error);
      else this.out.onEvent(item);
    } catch (error) {
      raiseUnhandled(error);
    }
  }
}

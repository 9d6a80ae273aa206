import { Listener } from '../../scope/listener.js';
import { routeError } from '../../scope/route-error.js';
import { running } from '../../scope/running.js';
import type { SubscribeOptions } from '../../scope/subscription.js';
import type { Sink } from '../sink.js';
import type { StreamNode } from '../stream-node.js';
import { Tap } from '../tap.js';

/** A subscription to a stream. While events wait for its executor, it holds the stream. */
export class Subscriber<T> extends Listener<T> implements Sink<T> {
  private readonly tap: Tap<T>;

  constructor(source: StreamNode<T>, listener: (event: T) => void, options: SubscribeOptions | undefined) {
    super(listener, options);
    this.tap = new Tap(source, this, this.priority);
    if (this.isPlain) this.tap.plainListener = listener;
  }

  /** `deliver` written out for the usual case. Only a wired tap is called, so the state needs no check. */
  onEvent(event: T): void {
    if (!this.isPlain) {
      this.deliver(event);
      return;
    }
    const listener = this.listener as (event: T) => void;
    const outer = running.scope;
    const outerListener = running.listener;
    running.listener = this;
    const isElsewhere = outer !== this.owner;
    if (isElsewhere) running.scope = this.owner;
    try {
      listener(event);
    } catch (error) {
      routeError(error, this.owner);
    } finally {
      if (isElsewhere) running.scope = outer;
      running.listener = outerListener;
    }
  }

  onError(error: unknown): void {
    this.deliverError(error);
  }

  onEnd(): void {
    this.deliverEnd();
  }

  /** Follows every change of owner. */
  override reconcile(): void {
    this.tap.scope = this.owner;
    super.reconcile();
  }

  override onBacklog(): void {
    if (this.state === 'active') this.activate();
  }

  protected activate(): void {
    this.tap.set('wired', this.hasBacklog);
  }

  protected deactivate(isFinal: boolean): void {
    if (!isFinal) this.tap.set('paused');
  }

  protected override release(): void {
    super.release();
    this.tap.cut();
  }

  protected override onStopPropagation(): void {
    this.tap.isStopping = true;
  }

  protected override invoke(event: T): void {
    const listener = this.listener as (event: T) => void;
    listener(event);
  }
}

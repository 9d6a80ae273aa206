import type { Subscription } from '../scope/subscription.js';
import { SerialNode } from '../stream/serial-node.js';
import type { Signal } from './signal.js';

/** A stream that listens to a signal while it is wired. Like an emitter, it cannot wait for a slow reader. */
export abstract class SignalFedNode<Value, Event> extends SerialNode<Event> {
  readonly signal: Signal<Value>;
  private subscription: Subscription | undefined = undefined;
  /** The signal is delivering its current state, and a stream sends nothing from inside `subscribe`. */
  protected isSubscribing = false;

  constructor(signal: Signal<Value>) {
    super();
    this.signal = signal;
  }

  protected abstract onValue(value: Value): void;

  protected onFailure(error: unknown): void {
    if (!this.isSubscribing) this.writeError(error);
  }

  protected override onDemand(): void {
    if (this.isSubscribing) return;
    if (this.isWired && this.subscription === undefined) this.listen();
    if (this.isWired) return;
    const subscription = this.subscription;
    this.subscription = undefined;
    subscription?.dispose();
  }

  private listen(): void {
    this.isSubscribing = true;
    try {
      this.subscription = this.signal.subscribe((value) => this.onValue(value), {
        scope: null,
        onError: (error) => this.onFailure(error),
        onEnd: () => this.writeEnd(),
      });
    } finally {
      this.isSubscribing = false;
    }
  }
}

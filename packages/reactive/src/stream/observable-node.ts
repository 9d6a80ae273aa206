import type { Subscribable } from '../scope/observable.js';
import { Fault } from './fault.js';
import { OutboxNode } from './outbox-node.js';

/** One subscription to an observable, from a microtask after the first reader comes until the last leaves for good. */
export class ObservableNode<T> extends OutboxNode<T> {
  private readonly openSource: () => Subscribable<T>;
  private isStarted = false;
  private subscription: { unsubscribe(): void } | undefined = undefined;

  constructor(openSource: () => Subscribable<T>) {
    super('the reader of an observable');
    this.openSource = openSource;
  }

  override get isBoundToEnd(): boolean {
    return this.isClosed || this.isFinished;
  }

  protected tellSources(): void {
    if (this.demand === 'left') {
      const subscription = this.subscription;
      this.subscription = undefined;
      this.isFinished = true;
      subscription?.unsubscribe();
    } else if (this.isWired && !this.isStarted) {
      this.isStarted = true;
      void Promise.resolve().then(() => this.listen());
    }
  }

  private listen(): void {
    if (this.isClosed) return;
    const hear = (items: (T | Fault)[], isLast: boolean): void => {
      if (this.isFinished) return;
      for (const item of items) this.outbox.offer(item);
      this.isFinished = isLast;
      this.advanceAlone();
    };
    try {
      this.subscription = this.openSource().subscribe({
        next: (value) => hear([value], false),
        error: (error) => hear([new Fault(error)], true),
        complete: () => hear([], true),
      });
    } catch (error) {
      hear([new Fault(error)], true);
    }
    this.tellSources();
  }
}

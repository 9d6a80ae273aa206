import { SerialNode } from './serial-node.js';
import { Stream } from './stream.js';
import { StreamNode } from './stream-node.js';

export interface FeedHooks {
  /**
   * `isWired` or `isHeld` has changed, or a paused reader has gone. Called synchronously: only schedule from it.
   * `isLeaving` is true when the last reader has left for good, and false when one may be back or the feed finished.
   */
  onDemand(isLeaving: boolean): void;
}

function downstreamOf(start: StreamNode<unknown>): object[] {
  const found = new Set<object>([start]);
  for (const step of found) {
    if (step instanceof StreamNode) for (const sink of step.sinks) found.add(sink.feeds ?? sink);
  }
  return [...found];
}

class FeedNode<T> extends SerialNode<T> {
  private readonly hooks: FeedHooks;

  constructor(hooks: FeedHooks) {
    super();
    this.hooks = hooks;
  }

  protected override onDemand(): void {
    this.hooks.onDemand(this.demand === 'left' && !this.isClosed);
  }
}

/**
 * A stream fed by a mailbox, which pushes only while it is wired and not held. Users get this object as a plain
 * stream, so its writers are not named as an emitter's are. Each throws what no handler took.
 */
export class Feed<T> extends Stream<T, SerialNode<T>> {
  #lastSteps: object[] | undefined = undefined;

  constructor(hooks: FeedHooks) {
    super(new FeedNode(hooks));
  }

  /** A reader downstream cannot take another event now. */
  get isHeld(): boolean {
    return this.node.isHeld;
  }

  /** Does a promise or a `for await` loop wait for its events, through any operators? */
  get isAwaited(): boolean {
    return downstreamOf(this.node).some((sink) => 'isAwaited' in sink);
  }

  /** Is an async step downstream still working on an event? It goes on answering after `finish`. */
  get isWorking(): boolean {
    return (this.#lastSteps ?? downstreamOf(this.node)).some((sink) => sink instanceof StreamNode && sink.isWorking);
  }

  push(event: T): void {
    this.node.write(event);
  }

  pushError(error: unknown): void {
    this.node.writeError(error);
  }

  finish(): void {
    this.#lastSteps ??= downstreamOf(this.node).filter((sink) => sink instanceof StreamNode);
    this.node.writeEnd();
  }
}

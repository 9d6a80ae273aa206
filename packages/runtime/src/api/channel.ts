import type { EventStream, Reactive, WaitOptions } from 'skerry/reactive';

/** What can be attached. A Node `Readable` is an async iterable. */
export type Source<T> = Reactive<T> | AsyncIterable<T> | Iterable<T> | Promise<T>;

/** The writing end of an isolate or inbox. It can be sent to any isolate and used from there. */
export interface Channel<in T> {
  /** True once it has been sealed, and once its receiver has gone. */
  readonly isSealed: boolean;
  /**
   * Sends every event of `source`, until it ends or `signal` is aborted. An iterable is pulled only while there is
   * room. A source that fails or is cut short reaches the receiver as an error.
   */
  attach(source: Source<T>, options?: { signal?: AbortSignal }): this;
  /** Refuses further events and sources, for good. Sources that are attached already go on. */
  seal(): this;
  /** The same channel, with `project` applied to each event in the sender. */
  compose<S>(project: (event: S) => T): Channel<S>;
  /** Sends a copy of one event and never waits. `false` means "wait for `ready()` before sending more". */
  send(event: T): boolean;
  /** Resolves when there is room; rejects when the channel takes no more. */
  ready(options?: WaitOptions): Promise<void>;
}

/** A channel and its reading end. Events wait in it until something reads them. */
export interface Inbox<T> {
  readonly channel: Channel<T>;
  readonly events: EventStream<T>;
}

export interface MailboxOptions {
  /** How many events may wait before senders are asked to pause. Default 4,096. */
  highWaterMark?: number;
  /** How many events may wait at all. Default 4,194,304. */
  limit?: number;
  /** What happens to an event past the limit. Default `'throw'`; a dropped event is a dead letter. */
  overflow?: 'throw' | 'drop-newest' | 'drop-oldest';
}

/** An event that was sent and will never be handled. */
export interface DeadLetter {
  readonly to: string;
  readonly reason: string;
  /** 1, except where a thread died with events in it; then `event` is absent. */
  readonly count: number;
  readonly event?: unknown;
}

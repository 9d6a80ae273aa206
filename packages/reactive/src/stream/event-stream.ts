import type { Reactive } from '../scope/reactive.js';
import type { WaitOptions } from '../scope/subscription.js';
import type { Signal } from '../signal/index.js';

export interface MapAsyncOptions {
  /** How many events may be taken and not yet passed on. Default 1. */
  concurrency?: number;
}

/**
 * Events over time. A stream is shared: an operator's function runs once for each event, however many listen. It is
 * wired on demand: with no listener it does nothing, and events pass it by. An error is an event too, and does not
 * end the stream; an operator's function that throws makes one.
 *
 * `next`, `last`, `toArray` and `for await` fail on an error event, and with `ERR_DISPOSED` when the scope that owns
 * them is disposed of. `for await` makes a source wait between turns of the loop. An emitter cannot wait: up to
 * 65,536 of its events are kept, and after those the loop fails with `ERR_BUFFER_FULL`.
 */
export interface EventStream<T> extends Reactive<T> {
  readonly isEnded: boolean;
  map<U>(project: (event: T) => U): EventStream<U>;
  filter<U extends T>(keep: (event: T) => event is U): EventStream<U>;
  filter(keep: (event: T) => boolean): EventStream<T>;
  /** Emits the items of each iterable, no faster than its readers take them. */
  flatMap<U>(expand: (event: T) => Iterable<U>): EventStream<U>;
  /** Emits each new state. The state outlasts a time with no listeners. */
  scan<U>(step: (state: U, event: T) => U, initial: U): EventStream<U>;
  /** Emits once, when this stream ends. It passes an error on, and then ends with no result. */
  reduce<U>(step: (state: U, event: T) => U, initial: U): EventStream<U>;
  /** Ends after `count` events, and lets go of this stream. Errors pass and are not counted. */
  take(count: number): EventStream<T>;
  /**
   * Emits the results in the order of their events; a rejection is an error event in its place. At the limit its
   * source waits; if that cannot, 65,536 events are kept and an `ERR_BUFFER_FULL` event marks each gap.
   * `request.signal` aborts when the last reader leaves for good, and the results under way are dropped.
   */
  mapAsync<U>(
    project: (event: T, request: { readonly signal: AbortSignal }) => U | PromiseLike<U>,
    options?: MapAsyncOptions,
  ): EventStream<U>;
  /** A signal of the latest event. */
  toSignal<U = T>(initial: U): Signal<T | U>;
  /** Rejects with `ERR_STREAM_ENDED` if the stream ends first. */
  next(options?: WaitOptions): Promise<T>;
  /** Rejects with `ERR_STREAM_ENDED` if the stream ends with no further event. */
  last(options?: WaitOptions): Promise<T>;
  /** Every event from now to the end. */
  toArray(options?: WaitOptions): Promise<T[]>;
}

/**
 * A stream that its holder writes to. Each method runs the listeners, then throws what no handler took. A write made
 * by a listener waits until all have heard the present one. Writes after `end` do nothing.
 */
export interface Emitter<T> extends EventStream<T> {
  emit(event: T): void;
  /** Errors do not end a stream. */
  error(error: unknown): void;
  end(): void;
}

import type { Reactive } from '../scope/reactive.js';
import type { WaitOptions } from '../scope/subscription.js';
import type { Signal } from '../signal/index.js';

export interface MapAsyncOptions {
  /** How many events may be taken and not yet passed on. Default 1. */
  concurrency?: number;
}

export interface BufferOptions {
  /** Emits a short array once its first event is this many milliseconds old. Default: no limit. */
  maxWait?: number;
}

export interface EmitterOptions {
  /**
   * Runs on the first reader; what it returns runs after the last one leaves or pauses. What it emits at once arrives
   * a microtask later, what it throws is an error event, and what it subscribes to ends with the cleanup.
   */
  onWire?: () => void | (() => void);
}

/** What the handler of `join` hears. */
export type JoinEvent<Left, Right> =
  | { readonly side: 'left'; readonly kind: 'event'; readonly value: Left }
  | { readonly side: 'right'; readonly kind: 'event'; readonly value: Right }
  | { readonly side: 'left' | 'right'; readonly kind: 'end' };

export interface JoinControl {
  /** Lets go of one parent for good. It counts as ended, and the handler hears no more of it. */
  detach(side: 'left' | 'right'): void;
  /** Detaches both. What the running call of the handler gives is still emitted. */
  end(): void;
}

export type EventOf<Source> = Source extends EventStream<infer T> ? T : never;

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
  /** Emits once, when this stream ends. After an error, or if its readers give up halfway, it ends with no result. */
  reduce<U>(step: (state: U, event: T) => U, initial: U): EventStream<U>;
  /** Ends after `count` events, and lets go of this stream. Errors pass and are not counted. */
  take(count: number): EventStream<T>;
  /** Skips the first `count` events. Errors pass and are not counted. */
  drop(count: number): EventStream<T>;
  /** Ends at the first event of `stop`, or with this stream. The errors of `stop` pass, and its end changes nothing. */
  takeUntil(stop: EventStream<unknown>): EventStream<T>;
  /** Skips an event that equals the last one emitted. Default `Object.is`. */
  distinct(equals?: (a: T, b: T) => boolean): EventStream<T>;
  /** Emits arrays of `size` events, at most 65,536. An error or the end cuts one short, so none spans an error. */
  buffer(size: number, options?: BufferOptions): EventStream<T[]>;
  /** Emits an event once `quiet` milliseconds pass with no newer one, or at once ahead of an error or the end. */
  debounce(quiet: number): EventStream<T>;
  /** Emits an event at once, then the latest of each `period`. One that is kept back goes out ahead of an error or the end. */
  throttle(period: number): EventStream<T>;
  /** The events of all, as they come. Ends when all have. */
  merge<Others extends EventStream<unknown>[]>(...others: Others): EventStream<T | EventOf<Others[number]>>;
  /** The events of each in turn. One is wired only when the one before has ended. */
  concat<Others extends EventStream<unknown>[]>(...others: Others): EventStream<T | EventOf<Others[number]>>;
  /**
   * Pairs the events by position, and ends when no further pair can be made. The side in front queues; past 65,536
   * events the stream fails with `ERR_BUFFER_FULL` and ends. An error passes in its turn and takes no partner.
   */
  zip<U>(other: EventStream<U>): EventStream<[T, U]>;
  /**
   * One handler hears the events and the ends of this stream (left) and of `other` (right), and returns or yields
   * what to emit. Errors pass it by. Ends when both have ended or been detached.
   */
  join<Right, U = never>(
    other: EventStream<Right>,
    handle: (event: JoinEvent<T, Right>, control: JoinControl) => Iterable<U> | undefined,
  ): EventStream<U>;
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
  /** Reads to the end and keeps nothing. Resolves at once if the stream has ended; rejects on an error event. */
  ended(options?: WaitOptions): Promise<void>;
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

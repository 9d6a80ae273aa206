import type { ListSignal } from '../list/list-signal.js';
import type { Reactive } from '../scope/reactive.js';
import type { SubscribeOptions, Subscription } from '../scope/subscription.js';
import type { EventStream } from '../stream/event-stream.js';

/**
 * A value that changes over time. In place of a value it may hold an error, which every read throws.
 *
 * `for await` gives the current value, and then the latest one each time the loop is ready for it: a slow loop skips
 * values, and never falls behind.
 */
export interface Signal<T> extends Reactive<T> {
  /** Reads, and makes the running computed or effect depend on it. */
  get(): T;
  /** Reads without depending on it. */
  peek(): T;
  /**
   * Delivers the current value at once, then each change; a batch is one change. An error that the signal holds goes
   * to `onError`, and the subscription goes on. It ends only through `graphNode`.
   */
  subscribe(listener: (value: T, previous: T | undefined) => void, options?: SubscribeOptions): Subscription;
  /** Each later value, without the current one. An error that the signal comes to hold is an error event. */
  readonly changes: EventStream<T>;
  /** Depends on this signal alone: what `project` reads is not tracked. */
  map<U>(project: (value: T) => U): Signal<U>;
  /**
   * Folds the current value and each later one into a state. Like any computed it is lazy: it sees every change while
   * it is observed, and otherwise only the values at which it is read.
   */
  scan<U>(step: (state: U, value: T) => U, initial: U): Signal<U>;
  /** Has this signal's value, or what `handle` makes of its error. What `handle` throws is the new error. */
  recover<U = T>(handle: (error: unknown) => U): Signal<T | U>;
  /**
   * Follows the signal, list or stream that `select` gives for the latest value, and lets go of the one before.
   * `select` is called at once, to learn which it gives, and must keep to that kind.
   */
  switchMap<U>(select: (value: T) => ListSignal<U>): ListSignal<U>;
  switchMap<U>(select: (value: T) => Signal<U>): Signal<U>;
  switchMap<U>(select: (value: T) => EventStream<U>): EventStream<U>;
}

/**
 * A write runs the effects and listeners before it returns, then throws what no handler took. One made inside a batch,
 * an effect, a listener or a computed is visible at once, but they hear of it when that has ended.
 */
export interface WritableSignal<T> extends Signal<T> {
  set(value: T): void;
  /** Sets what `change` makes of the current value, without depending on this signal. */
  update(change: (value: T) => T): void;
  /** Tracks a formula until the next write. */
  follow(formula: () => T): void;
}

export interface SignalOptions<T> {
  /** Shown in errors and by `graphNode`. */
  name?: string;
  /** Default `Object.is`; `false` makes every write a change. An equal value is dropped and the old one kept. */
  equals?: false | ((a: T, b: T) => boolean);
  /**
   * Runs on the first observer; what it returns runs after the last one leaves. It may write to the signal, and the
   * observer starts from that value. What it subscribes to does not belong to the observer's scope.
   * `count` is 1 at the first start, 2 at the next.
   */
  onWire?: (count: number) => void | (() => void);
  /** Disposes of the signal when its last observer leaves or pauses: it keeps its value, and refuses writes. */
  autoDispose?: boolean;
}

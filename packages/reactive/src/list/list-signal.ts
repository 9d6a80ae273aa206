import type { Signal } from '../signal/signal.js';
import type { EventStream } from '../stream/event-stream.js';

export type Delta<T> =
  | { kind: 'insert'; index: number; value: T }
  | { kind: 'remove'; index: number; value: T }
  | { kind: 'update'; index: number; value: T; previous: T };

/**
 * A signal of an array that also knows how it changed. The array is built when it is read; views never read it.
 *
 * A view is lazy, like a computed. What its function reads is not tracked. If the function throws, the view holds that
 * error until the item is gone, or passes when it is tried again on a later change.
 */
export interface ListSignal<T> extends Signal<readonly T[]> {
  /**
   * One array for each change; each index refers to the list as the deltas before it left it. Each access gives a
   * stream of its own, so that its first array follows on from the items at the time of subscribing, even in a batch.
   */
  readonly deltas: EventStream<readonly Delta<T>[]>;
  /** The number of items, without building the array. */
  readonly size: Signal<number>;
  mapItems<U>(project: (item: T) => U): ListSignal<U>;
  filter<U extends T>(keep: (item: T) => item is U): ListSignal<U>;
  filter(keep: (item: T) => boolean): ListSignal<T>;
  flatMapItems<U>(expand: (item: T) => Iterable<U>): ListSignal<U>;
  /** As for arrays, a negative index counts from the end. */
  slice(start: number, end?: number): ListSignal<T>;
  /** `holds` is asked about every item, but what it throws past the first refusal is ignored. */
  takeWhile<U extends T>(holds: (item: T) => item is U): ListSignal<U>;
  takeWhile(holds: (item: T) => boolean): ListSignal<T>;
  dropWhile(holds: (item: T) => boolean): ListSignal<T>;
  concat<U = T>(other: ListSignal<U>): ListSignal<T | U>;
  /** Stable: equal items keep the order that they have in this list. */
  sorted(compare: (a: T, b: T) => number): ListSignal<T>;
}

/** An index that is out of range is `ERR_INVALID_ARGUMENT`. Items are compared with `Object.is`. */
export interface WritableList<T> extends ListSignal<T> {
  /** Emits the difference from the present items. */
  set(items: readonly T[]): void;
  push(...items: T[]): void;
  insert(index: number, item: T): void;
  removeAt(index: number): void;
  setAt(index: number, item: T): void;
}

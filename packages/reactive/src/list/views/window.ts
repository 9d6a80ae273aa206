import type { Delta } from '../list-signal.js';
import { itemAt, type Rope, toArray } from '../rope.js';
import type { Store } from '../store.js';
import type { View } from './view.js';

/** Decides which stretch of a source a window shows. */
export interface Bounds<T> {
  start?(items: readonly T[]): void;
  apply?(delta: Delta<T>): void;
  /** The first index and the one past the last, in order and within `size`. */
  find(size: number): readonly [number, number];
}

export function sliceBounds(start: number, end: number): Bounds<unknown> {
  const clamp = (index: number, size: number): number =>
    index < 0 ? Math.max(0, size + index) : Math.min(size, index);
  return { find: (size) => [clamp(start, size), Math.max(clamp(start, size), clamp(end, size))] };
}

/** Follows the items that it shows through a change, and moves its edges once, at the end. */
export class WindowView<T> implements View<T> {
  private readonly store: Store<T>;
  private readonly bounds: Bounds<T>;
  /** The source's index of the first item in the store. */
  private offset = 0;
  private isFilled = false;

  constructor(store: Store<T>, bounds: Bounds<T>) {
    this.store = store;
    this.bounds = bounds;
  }

  start([source]: readonly Rope<T>[]): void {
    this.bounds.start?.(toArray(source));
  }

  apply(delta: Delta<T>): void {
    this.bounds.apply?.(delta);
    const index = delta.index - this.offset;
    if (delta.kind === 'insert' && index <= 0) this.offset++;
    else if (delta.kind === 'remove' && index < 0) this.offset--;
    else if (index >= 0 && index < this.store.size) this.store.apply(delta, -this.offset);
  }

  settle([source]: readonly Rope<T>[]): void {
    const store = this.store;
    const [start, end] = this.bounds.find(source.size);
    if (!this.isFilled) {
      store.fill(Array.from({ length: end - start }, (_, i) => itemAt(source, start + i)));
      this.offset = start;
      this.isFilled = true;
    }
    for (; store.size > 0 && this.offset < start; this.offset++) store.remove(0);
    while (store.size > 0 && this.offset + store.size > end) store.remove(store.size - 1);
    if (store.size === 0) this.offset = start;
    for (let i = start; i < this.offset; i++) store.insert(i - start, itemAt(source, i));
    this.offset = start;
    while (start + store.size < end) store.insert(store.size, itemAt(source, start + store.size));
  }
}

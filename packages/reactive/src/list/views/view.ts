import type { Delta } from '../list-signal.js';
import type { Rope } from '../rope.js';

/** Keeps a store in step with one or more sources. Only `settle` may throw, so no delta is ever half applied. */
export interface View<T> {
  /** Fills the store from the sources' first items. */
  start(sources: readonly Rope<T>[]): void;
  apply(delta: Delta<T>, sourceIndex: number): void;
  /** Ends a change, given the sources as they now are. Throws the error that the view holds, if any. */
  settle(sources: readonly Rope<T>[]): void;
}

import { createCell } from '../signal/create-cell.js';
import { type Cell, write, writeFailure } from '../signal/graph/index.js';
import { collect, ListNode } from './list-node.js';
import type { Delta, ListSignal } from './list-signal.js';
import { Store } from './store.js';
import { checkIndex } from './writable-list.js';

/** The writing side of a read-only list. It starts empty, and keeps its items while it is unwired. */
export class ListFeed<T> {
  readonly list: ListSignal<T>;
  private readonly store = new Store<T>();
  private readonly revisions: Cell;

  /** `onWire` is that of a signal. Observing the list, a view of it or their deltas starts it. */
  constructor(onWire?: () => void | (() => void)) {
    this.revisions = createCell(this.store.revision, undefined, { onWire });
    this.list = new ListNode(this.store, this.revisions);
  }

  /**
   * One change: all of the deltas, or none if an index is out of range. A removed or previous value is taken from the
   * list, not from the delta, so it is the very object that readers have seen even if the delta is a copy.
   */
  apply(deltas: readonly Delta<T>[]): void {
    let size = this.store.size;
    for (const { kind, index } of deltas) {
      if (kind === 'insert') size++;
      checkIndex('the index of a delta', index, size);
      if (kind === 'remove') size--;
    }
    for (const delta of deltas) this.store.apply(delta);
    write(this.revisions, this.store.revision);
  }

  /** One change: the difference from the present items. */
  replace(items: Iterable<T>): void {
    this.store.replace(collect('the items of a list', items));
    write(this.revisions, this.store.revision);
  }

  /** Makes the list and its views hold an error, until the next `apply` or `replace`. */
  fail(error: unknown): void {
    writeFailure(this.revisions, error);
  }
}

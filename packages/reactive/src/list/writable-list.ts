import { invalidArgument } from '../arguments.js';
import { Cell, write } from '../signal/graph/index.js';
import { collect, ListNode } from './list-node.js';
import type { WritableList } from './list-signal.js';
import { Store } from './store.js';

class WritableListNode<T> extends ListNode<T> implements WritableList<T> {
  set(items: readonly T[]): void {
    this.store.replace(collect('the items given to set', items));
    this.publish();
  }

  push(...items: T[]): void {
    for (const item of items) this.store.insert(this.store.size, item);
    this.publish();
  }

  insert(index: number, item: T): void {
    checkIndex('the index given to insert', index, this.store.size + 1);
    this.store.insert(index, item);
    this.publish();
  }

  removeAt(index: number): void {
    checkIndex('the index given to removeAt', index, this.store.size);
    this.store.remove(index);
    this.publish();
  }

  setAt(index: number, item: T): void {
    checkIndex('the index given to setAt', index, this.store.size);
    this.store.update(index, item);
    this.publish();
  }

  private publish(): void {
    write(this.revisions, this.store.revision);
  }
}

export function checkIndex(name: string, index: number, limit: number): void {
  if (Number.isInteger(index) && index >= 0 && index < limit) return;
  const expected = limit === 0 ? 'that of an item (the list is empty)' : `a whole number from 0 to ${limit - 1}`;
  throw invalidArgument(name, expected, index);
}

/** A list that can be edited, and whose views follow it edit by edit. It copies `items`. */
export function list<T>(items: Iterable<T> = []): WritableList<T> {
  const store = new Store<T>();
  store.fill(collect('the items of a list', items));
  return new WritableListNode(store, new Cell(store.revision, undefined));
}

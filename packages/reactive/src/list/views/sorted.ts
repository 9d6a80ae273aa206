import type { Delta } from '../list-signal.js';
import { type Rope, toArray } from '../rope.js';
import type { Store } from '../store.js';
import { FailedItems } from './failed-items.js';
import { RankTree, type Slot } from './rank-tree.js';
import type { View } from './view.js';

/** A slot in the source's order, which points at its twin in the sorted order, if it has been placed. */
type Origin<T> = Slot<{ item: T; place: Slot<Origin<T>> | undefined }>;

/** A removal follows the pointer and compares nothing, so it finds even an item that was mutated since. */
export class SortedView<T> implements View<T> {
  private readonly store: Store<T>;
  private readonly compare: (a: T, b: T) => number;
  private readonly origins = new RankTree<Origin<T>['value']>();
  private readonly places = new RankTree<Origin<T>>();
  private readonly failed = new FailedItems<Origin<T>>();

  constructor(store: Store<T>, compare: (a: T, b: T) => number) {
    this.store = store;
    this.compare = compare;
  }

  start([source]: readonly Rope<T>[]): void {
    const compare = this.compare;
    const origins = toArray(source).map((item, index) => this.origins.insert(index, { item, place: undefined }));
    try {
      origins.sort((a, b) => compare(a.value.item, b.value.item));
    } catch {
      // One at a time, to learn which items are at fault.
      for (const origin of origins) this.place(origin);
      return;
    }
    for (const origin of origins) origin.value.place = this.places.insert(this.places.size, origin);
    this.store.fill(origins.map((origin) => origin.value.item));
  }

  apply({ kind, index, value }: Delta<T>): void {
    if (kind === 'insert') {
      this.place(this.origins.insert(index, { item: value, place: undefined }));
      return;
    }
    const origin = this.origins.at(index);
    const from = origin.value.place?.index;
    if (origin.value.place !== undefined) this.places.remove(origin.value.place);
    origin.value = { item: value, place: undefined };
    this.failed.delete(origin);
    if (kind === 'update') {
      this.place(origin, from);
    } else {
      this.origins.remove(origin);
      if (from !== undefined) this.store.remove(from);
    }
  }

  settle(): void {
    this.failed.settle((origin) => this.place(origin));
  }

  /** `from` is where the store still has the item that this one replaces. */
  private place(origin: Origin<T>, from?: number): void {
    const to = this.search(origin);
    if (from !== undefined && from !== to) this.store.remove(from);
    if (to === undefined) return;
    origin.value.place = this.places.insert(to, origin);
    if (from === to) this.store.update(to, origin.value.item);
    else this.store.insert(to, origin.value.item);
  }

  private search(origin: Origin<T>): number | undefined {
    const compare = this.compare;
    const index = origin.index;
    try {
      return this.places.search((other) => (compare(origin.value.item, other.value.item) || index - other.index) < 0);
    } catch (error) {
      this.failed.add(origin, error);
      return undefined;
    }
  }
}

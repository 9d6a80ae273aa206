import type { Delta } from '../list-signal.js';
import { type Rope, toArray } from '../rope.js';
import type { Store } from '../store.js';
import { FailedItems } from './failed-items.js';
import { RankTree, type Slot } from './rank-tree.js';
import type { View } from './view.js';

/** Map, filter and flat-map: each source item becomes a run of items, whose length is the weight of its slot. */
export class ExpandView<T, U> implements View<T> {
  private readonly store: Store<U>;
  private readonly expand: (item: T) => readonly U[];
  private readonly slots = new RankTree<T>();
  private readonly failed = new FailedItems<Slot<T>>();

  constructor(store: Store<U>, expand: (item: T) => readonly U[]) {
    this.store = store;
    this.expand = expand;
  }

  start([source]: readonly Rope<T>[]): void {
    const items: U[] = [];
    for (const item of toArray(source)) {
      const slot = this.slots.insert(this.slots.size, item);
      const run = this.runOf(slot);
      slot.setWeight(run.length);
      for (const result of run) items.push(result);
    }
    this.store.fill(items);
  }

  apply({ kind, index, value }: Delta<T>): void {
    const slot = kind === 'insert' ? this.slots.insert(index, value) : this.slots.at(index);
    slot.value = value;
    this.failed.delete(slot);
    this.setRun(slot, kind === 'remove' ? [] : this.runOf(slot));
    if (kind === 'remove') this.slots.remove(slot);
  }

  settle(): void {
    this.failed.settle((slot) => this.setRun(slot, this.runOf(slot)));
  }

  private runOf(slot: Slot<T>): readonly U[] {
    try {
      return this.expand(slot.value);
    } catch (error) {
      this.failed.add(slot, error);
      return [];
    }
  }

  private setRun(slot: Slot<T>, run: readonly U[]): void {
    const start = slot.weightBefore;
    for (let i = 0; i < run.length; i++) {
      if (i < slot.weight) this.store.update(start + i, run[i]);
      else this.store.insert(start + i, run[i]);
    }
    for (let i = run.length; i < slot.weight; i++) this.store.remove(start + run.length);
    slot.setWeight(run.length);
  }
}

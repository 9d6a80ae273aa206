import type { Delta } from '../list-signal.js';
import { type Rope, toArray } from '../rope.js';
import type { Store } from '../store.js';
import type { View } from './view.js';

export class ConcatView<T> implements View<T> {
  private readonly store: Store<T>;
  private firstSize = 0;

  constructor(store: Store<T>) {
    this.store = store;
  }

  start([first, second]: readonly Rope<T>[]): void {
    this.firstSize = first.size;
    this.store.fill(toArray(second, toArray(first)));
  }

  apply(delta: Delta<T>, sourceIndex: number): void {
    const sizeBefore = this.store.size;
    this.store.apply(delta, sourceIndex === 0 ? 0 : this.firstSize);
    if (sourceIndex === 0) this.firstSize += this.store.size - sizeBefore;
  }

  settle(): void {}
}

import type { Delta } from '../list-signal.js';
import { RankTree, type Slot } from './rank-tree.js';
import type { Bounds } from './window.js';

type Failure<T> = { readonly item: T; readonly error: unknown; readonly change: number } | undefined;

/**
 * The bounds of take-while and drop-while. Every item is tested as it arrives, so that removing the one that ended the
 * prefix calls nothing. An item that was refused, or that made the test throw, has weight.
 */
export class PrefixBounds<T> implements Bounds<T> {
  private readonly holds: (item: T) => boolean;
  private readonly side: 'take' | 'drop';
  private readonly slots = new RankTree<Failure<T>>();
  private change = 0;

  constructor(holds: (item: T) => boolean, side: 'take' | 'drop') {
    this.holds = holds;
    this.side = side;
  }

  start(items: readonly T[]): void {
    for (const item of items) this.test(this.slots.insert(this.slots.size, undefined), item);
  }

  apply({ kind, index, value }: Delta<T>): void {
    if (kind === 'remove') this.slots.remove(this.slots.at(index));
    else this.test(kind === 'insert' ? this.slots.insert(index, undefined) : this.slots.at(index), value);
  }

  find(size: number): readonly [number, number] {
    let stop = this.slots.firstWithWeight();
    while (stop?.value !== undefined && stop.value.change !== this.change) {
      this.test(stop, stop.value.item);
      stop = this.slots.firstWithWeight();
    }
    this.change++;
    if (stop?.value !== undefined) throw stop.value.error;
    const length = stop?.index ?? size;
    return this.side === 'take' ? [0, length] : [length, size];
  }

  private test(slot: Slot<Failure<T>>, item: T): void {
    const holds = this.holds;
    try {
      slot.value = undefined;
      slot.setWeight(holds(item) ? 0 : 1);
    } catch (error) {
      slot.value = { item, error, change: this.change };
      slot.setWeight(1);
    }
  }
}

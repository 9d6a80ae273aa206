import { difference } from './difference.js';
import type { Delta } from './list-signal.js';
import { EMPTY, itemAt, type Rope, ropeOf, splice, toArray } from './rope.js';

/** The log reaches back this far, or as many deltas as there are items: by then a difference costs no more. */
const MIN_LOG = 1024;

/** The items at one moment, and how many deltas had led there. */
export interface Revision<T> {
  readonly items: Rope<T>;
  readonly position: number;
}

/** Where a reader that has seen nothing stands. No log reaches it. */
export const UNSEEN: Revision<never> = { items: EMPTY, position: -1 };

/**
 * A list's items and its recent deltas. It knows nothing of its readers: each keeps the revision that it saw last, and
 * asks what has happened since. One that the log has left behind gets a difference, so the log can be bounded.
 */
export class Store<T> {
  private items: Rope<T> = EMPTY;
  private position = 0;
  /** The deltas up to `position`. There is none until something could read it, so removed items are not kept. */
  private log: Delta<T>[] | undefined = undefined;
  private latest: Revision<T> = UNSEEN;

  get size(): number {
    return this.items.size;
  }

  /** The same object until there is an edit. */
  get revision(): Revision<T> {
    if (this.latest.position !== this.position) this.latest = { items: this.items, position: this.position };
    return this.latest;
  }

  startLog(): void {
    this.log ??= [];
  }

  deltasBetween(from: Revision<T>, to: Revision<T>): Delta<T>[] {
    if (from === to) return [];
    const start = this.position - (this.log?.length ?? 0);
    if (this.log !== undefined && from.position >= start) {
      return this.log.slice(from.position - start, to.position - start);
    }
    return difference(toArray(from.items), toArray(to.items));
  }

  /** Gives it its first items, before any revision has been taken. */
  fill(items: readonly T[]): void {
    this.items = ropeOf(items);
  }

  insert(index: number, value: T): void {
    this.items = splice(this.items, index, 0, [value]);
    this.record({ kind: 'insert', index, value });
  }

  remove(index: number): void {
    const value = itemAt(this.items, index);
    this.items = splice(this.items, index, 1, []);
    this.record({ kind: 'remove', index, value });
  }

  update(index: number, value: T): void {
    const previous = itemAt(this.items, index);
    if (Object.is(previous, value)) return;
    this.items = splice(this.items, index, 1, [value]);
    this.record({ kind: 'update', index, value, previous });
  }

  apply(delta: Delta<T>, offset = 0): void {
    if (delta.kind === 'insert') this.insert(delta.index + offset, delta.value);
    else if (delta.kind === 'remove') this.remove(delta.index + offset);
    else this.update(delta.index + offset, delta.value);
  }

  replace(items: readonly T[]): void {
    const deltas = difference(toArray(this.items), items);
    if (deltas.length > 0) this.items = ropeOf(items);
    for (const delta of deltas) this.record(delta);
  }

  private record(delta: Delta<T>): void {
    this.position++;
    if (this.log === undefined) return;
    const reach = Math.max(MIN_LOG, this.items.size);
    if (this.log.push(delta) > 2 * reach) this.log = this.log.slice(-reach);
  }
}

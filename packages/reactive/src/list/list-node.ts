import { checkFunction, invalidArgument } from '../arguments.js';
import { createCell } from '../signal/create-cell.js';
import { Cell, read, untracked } from '../signal/graph/index.js';
import type { Signal } from '../signal/signal.js';
import { computed, SignalNode } from '../signal/signal-node.js';
import { switchList } from '../signal/switch-list.js';
import type { SelfSwitching } from '../signal/switch-map.js';
import type { EventStream } from '../stream/event-stream.js';
import { Stream } from '../stream/stream.js';
import { DeltaNode } from './delta-stream.js';
import type { Delta, ListSignal } from './list-signal.js';
import { toArray } from './rope.js';
import { type Revision, Store } from './store.js';
import { ConcatView } from './views/concat.js';
import { ExpandView } from './views/expand.js';
import { PrefixBounds } from './views/prefix.js';
import { SortedView } from './views/sorted.js';
import type { View } from './views/view.js';
import { type Bounds, sliceBounds, WindowView } from './views/window.js';

/**
 * A list is two cells. `revisions` changes with each edit, and is all that views and delta streams read. The signal's
 * own cell computes the array from it, so that is built only on demand. Laziness, wiring and the absence of glitches
 * all come from the graph.
 */
export class ListNode<T> extends SignalNode<readonly T[]> implements ListSignal<T>, SelfSwitching {
  readonly store: Store<T>;
  readonly revisions: Cell;
  private sizeSignal: Signal<number> | undefined = undefined;

  constructor(store: Store<T>, revisions: Cell) {
    const items = (): readonly T[] => toArray((read(revisions) as Revision<T>).items);
    super(createCell<readonly T[]>(undefined, items, { equals: haveSameItems }));
    this.store = store;
    this.revisions = revisions;
  }

  override get isWired(): boolean {
    return this.revisions.isWired;
  }

  get deltas(): EventStream<readonly Delta<T>[]> {
    return new Stream<readonly Delta<T>[]>(new DeltaNode(this.store, this.revisions));
  }

  get size(): Signal<number> {
    this.sizeSignal ??= computed(() => (read(this.revisions) as Revision<T>).items.size);
    return this.sizeSignal;
  }

  switchAmong(selected: Signal<unknown>): Signal<unknown> {
    return switchList(selected);
  }

  mapItems<U>(project: (item: T) => U): ListSignal<U> {
    checkFunction('the function given to mapItems', project);
    return this.expanded((item) => [project(item)]);
  }

  filter<U extends T>(keep: (item: T) => item is U): ListSignal<U>;
  filter(keep: (item: T) => boolean): ListSignal<T>;
  filter(keep: (item: T) => boolean): ListSignal<T> {
    checkFunction('the function given to filter', keep);
    return this.expanded((item) => (keep(item) ? [item] : []));
  }

  flatMapItems<U>(expand: (item: T) => Iterable<U>): ListSignal<U> {
    checkFunction('the function given to flatMapItems', expand);
    return this.expanded((item) => collect('the result of the function given to flatMapItems', expand(item)));
  }

  slice(start: number, end: number = Number.POSITIVE_INFINITY): ListSignal<T> {
    checkEdge('the start of a slice', start);
    checkEdge('the end of a slice', end);
    return this.windowed(sliceBounds(start, end));
  }

  takeWhile<U extends T>(holds: (item: T) => item is U): ListSignal<U>;
  takeWhile(holds: (item: T) => boolean): ListSignal<T>;
  takeWhile(holds: (item: T) => boolean): ListSignal<T> {
    checkFunction('the function given to takeWhile', holds);
    return this.windowed(new PrefixBounds(holds, 'take'));
  }

  dropWhile(holds: (item: T) => boolean): ListSignal<T> {
    checkFunction('the function given to dropWhile', holds);
    return this.windowed(new PrefixBounds(holds, 'drop'));
  }

  concat<U = T>(other: ListSignal<U>): ListSignal<T | U> {
    if (!isList(other)) throw invalidArgument('the argument of concat', 'a list', other);
    const store = new Store<T | U>();
    return derive<T | U, T | U>([this, other as ListNode<U>], store, new ConcatView(store));
  }

  sorted(compare: (a: T, b: T) => number): ListSignal<T> {
    checkFunction('the function given to sorted', compare);
    const store = new Store<T>();
    return derive<T, T>([this], store, new SortedView(store, compare));
  }

  private expanded<U>(expand: (item: T) => readonly U[]): ListSignal<U> {
    const store = new Store<U>();
    return derive<T, U>([this], store, new ExpandView(store, expand));
  }

  private windowed(bounds: Bounds<T>): ListSignal<T> {
    const store = new Store<T>();
    return derive<T, T>([this], store, new WindowView(store, bounds));
  }
}

export function isList(value: unknown): value is ListSignal<unknown> {
  return value instanceof ListNode;
}

export function collect<T>(name: string, items: Iterable<T>): T[] {
  if (typeof items?.[Symbol.iterator] !== 'function') throw invalidArgument(name, 'iterable', items);
  return [...items];
}

function derive<T, U>(
  sources: readonly Pick<ListNode<T>, 'store' | 'revisions'>[],
  store: Store<U>,
  view: View<T>,
): ListSignal<U> {
  let seen: Revision<T>[] | undefined;
  const catchUp = (now: Revision<T>[]): void => {
    const before = seen;
    const items = now.map((revision) => revision.items);
    seen = now;
    if (before === undefined) {
      for (const source of sources) source.store.startLog();
      view.start(items);
    } else {
      sources.forEach((source, i) => {
        for (const delta of source.store.deltasBetween(before[i], now[i])) view.apply(delta, i);
      });
    }
    view.settle(items);
  };
  const listView = (): Revision<U> => {
    const now = sources.map((source) => read(source.revisions) as Revision<T>);
    untracked(() => catchUp(now));
    return store.revision;
  };
  return new ListNode(store, new Cell(undefined, listView));
}

function haveSameItems(a: readonly unknown[], b: readonly unknown[]): boolean {
  return a.length === b.length && a.every((item, index) => Object.is(item, b[index]));
}

function checkEdge(name: string, index: number): void {
  const isEdge = typeof index === 'number' && Math.trunc(index) === index;
  if (!isEdge) throw invalidArgument(name, 'a whole number', index);
}

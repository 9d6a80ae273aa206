import { invalidArgument } from '../arguments.js';
import { ListNode } from '../list/list-node.js';
import { toArray } from '../list/rope.js';
import { type Revision, Store, UNSEEN } from '../list/store.js';
import { Cell, read } from './graph/index.js';
import type { Signal } from './signal.js';
import { SELECTED } from './switch-map.js';

/** Passes on the deltas of the list that a signal holds. A switch to another list is the difference between them. */
export function switchList(selected: Signal<unknown>): ListNode<unknown> {
  const store = new Store<unknown>();
  let current: ListNode<unknown> | undefined;
  let seen: Revision<unknown> = UNSEEN;
  const switchMap = (): Revision<unknown> => {
    const inner = selected.get();
    if (!(inner instanceof ListNode)) throw invalidArgument(SELECTED, 'a list, as it was the first time', inner);
    const now = read(inner.revisions) as Revision<unknown>;
    if (current === undefined) store.fill(toArray(now.items));
    else if (current !== inner) store.replace(toArray(now.items));
    else for (const delta of inner.store.deltasBetween(seen, now)) store.apply(delta);
    inner.store.startLog();
    current = inner;
    seen = now;
    return store.revision;
  };
  return new ListNode(store, new Cell(undefined, switchMap));
}

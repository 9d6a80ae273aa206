import { PARENT, PARENT_GENERATION, PARENT_RUN, RUN, STOPPING } from './slot.js';
import type { Table } from './table.js';

interface Place {
  readonly slot: number;
  readonly generation: number;
}

/** The first of `start` and the isolates above it that passes the test, which is given its parent too. */
function findUpwards(table: Table, start: Place, test: (place: Place, parent: Place) => boolean): Place | undefined {
  for (let place = start; place.generation !== 0; ) {
    table.reach(place.slot);
    const parent = { slot: table.words[place.slot + PARENT], generation: table.words[place.slot + PARENT_GENERATION] };
    if (!table.isLive(place.slot, place.generation)) return undefined;
    if (test(place, parent)) return place;
    place = parent;
  }
  return undefined;
}

const isSame = (a: Place, b: Place): boolean => a.slot === b.slot && a.generation === b.generation;

/** Is this isolate, or one above it, stopping? */
export function isWithinStop(table: Table, isolate: Place): boolean {
  return (
    findUpwards(table, isolate, ({ slot, generation }) => (table.flagsOf(slot, generation) & STOPPING) !== 0) !==
    undefined
  );
}

/** Is it `ancestor`, or below it? */
export function isWithin(table: Table, isolate: Place, ancestor: Place): boolean {
  return findUpwards(table, isolate, (place) => isSame(place, ancestor)) !== undefined;
}

/** Was it, or an isolate above it, spawned by a run of `ancestor` that has ended? */
export function isFromEarlierRun(table: Table, isolate: Place, ancestor: Place): boolean {
  const child = findUpwards(table, isolate, (_, parent) => isSame(parent, ancestor));
  return child !== undefined && table.words[child.slot + PARENT_RUN] !== table.words[ancestor.slot + RUN];
}

/** The nearest isolate above it whose run has ended since it spawned this branch. */
export function findRestartedAncestor(table: Table, isolate: Place): Place | undefined {
  const { words } = table;
  const child = findUpwards(
    table,
    isolate,
    ({ slot }, parent) => parent.generation !== 0 && words[slot + PARENT_RUN] !== words[parent.slot + RUN],
  );
  return child && { slot: words[child.slot + PARENT], generation: words[child.slot + PARENT_GENERATION] };
}

/** For a child whose parent is on another node: makes it one that an earlier run of `ancestor` spawned. */
export function markFromEarlierRun(table: Table, isolate: Place, ancestor: Place): void {
  if (!table.isLive(isolate.slot, isolate.generation) || isWithin(table, ancestor, isolate)) return;
  table.words[isolate.slot + PARENT_RUN] = -1;
  table.words[isolate.slot + PARENT] = ancestor.slot;
  Atomics.store(table.words, isolate.slot + PARENT_GENERATION, ancestor.generation);
}

import type { Delta } from './list-signal.js';

/** The search for a shortest script stops after this many edits, or this many comparisons for each item. */
const MAX_EDITS = 256;
const MAX_STEPS_PER_ITEM = 32;

/** The indexes, before and after, of an item that stays. The searches give them last first. */
type Match = readonly [number, number];

/** Deltas that turn `before` into `after`, in O(n log n) at worst. */
export function difference<T>(before: readonly T[], after: readonly T[]): Delta<T>[] {
  let start = 0;
  let endBefore = before.length;
  let endAfter = after.length;
  while (start < endBefore && start < endAfter && Object.is(before[start], after[start])) start++;
  while (start < endBefore && start < endAfter && Object.is(before[endBefore - 1], after[endAfter - 1])) {
    endBefore--;
    endAfter--;
  }
  const a = before.slice(start, endBefore);
  const b = after.slice(start, endAfter);
  const matches = a.length === 0 || b.length === 0 ? [] : (matchExactly(a, b) ?? matchByOccurrence(a, b));
  matches.reverse().push([a.length, b.length]);

  const deltas: Delta<T>[] = [];
  let x = 0;
  let y = 0;
  for (const [nextX, nextY] of matches) {
    for (; x < nextX && y < nextY; x++, y++) {
      if (!Object.is(a[x], b[y])) deltas.push({ kind: 'update', index: start + y, value: b[y], previous: a[x] });
    }
    for (; x < nextX; x++) deltas.push({ kind: 'remove', index: start + y, value: a[x] });
    for (; y < nextY; y++) deltas.push({ kind: 'insert', index: start + y, value: b[y] });
    x++;
    y++;
  }
  return deltas;
}

/** Myers' search. `rows[d][i]` is how far into `a` one gets with `d` edits, of which `i` are removals. */
function matchExactly<T>(a: readonly T[], b: readonly T[]): Match[] | undefined {
  const rows: number[][] = [];
  let steps = MAX_STEPS_PER_ITEM * (a.length + b.length);
  for (let edits = 0; edits <= MAX_EDITS; edits++) {
    const row: number[] = [];
    rows.push(row);
    for (let removals = 0; removals <= edits; removals++) {
      const from = edits === 0 ? 0 : entryPoint(rows[edits - 1], removals);
      let x = from;
      let y = x - removals + (edits - removals);
      for (; x < a.length && y < b.length && Object.is(a[x], b[y]); y++) x++;
      row.push(x);
      if (x >= a.length && y >= b.length) return traceBack(rows, removals);
      steps -= x - from;
      if (steps < 0) return undefined;
    }
  }
  return undefined;
}

function comesByRemoval(above: number[], removals: number): boolean {
  return removals === above.length || (removals > 0 && above[removals - 1] >= above[removals]);
}

function entryPoint(above: number[], removals: number): number {
  return comesByRemoval(above, removals) ? above[removals - 1] + 1 : above[removals];
}

function traceBack(rows: number[][], allRemovals: number): Match[] {
  const matches: Match[] = [];
  let removals = allRemovals;
  for (let edits = rows.length - 1; edits >= 0; edits--) {
    const from = edits === 0 ? 0 : entryPoint(rows[edits - 1], removals);
    for (let x = rows[edits][removals] - 1; x >= from; x--) matches.push([x, x + edits - 2 * removals]);
    if (edits > 0 && comesByRemoval(rows[edits - 1], removals)) removals--;
  }
  return matches;
}

/** Pairs the nth occurrences of each item and keeps the longest run in order, which is exact if no item repeats. */
function matchByOccurrence<T>(a: readonly T[], b: readonly T[]): Match[] {
  const firstPlace = new Map<T, number | undefined>();
  const nextPlace = new Array<number | undefined>(a.length);
  for (let x = a.length - 1; x >= 0; x--) {
    nextPlace[x] = firstPlace.get(a[x]);
    firstPlace.set(a[x], x);
  }
  type Run = { match: Match; rest: Run | undefined };
  const bestOfLength: Run[] = [];
  for (let y = 0; y < b.length; y++) {
    const x = firstPlace.get(b[y]);
    // A Map takes 0 and -0 for one key.
    if (x === undefined || !Object.is(a[x], b[y])) continue;
    firstPlace.set(b[y], nextPlace[x]);
    let low = 0;
    for (let high = bestOfLength.length; low < high; ) {
      const middle = (low + high) >>> 1;
      if (bestOfLength[middle].match[0] < x) low = middle + 1;
      else high = middle;
    }
    bestOfLength[low] = { match: [x, y], rest: low === 0 ? undefined : bestOfLength[low - 1] };
  }
  const matches: Match[] = [];
  for (let run = bestOfLength.at(-1); run !== undefined; run = run.rest) matches.push(run.match);
  return matches;
}

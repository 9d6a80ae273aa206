import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Snapshot, ThreadSnapshot } from 'skerry';
import { clip } from './clip.js';
import type { Edge, Row } from './summary.js';

/** Isolates that are measured before the program's event loop gets a turn. */
const BATCH = 5000;

/** A snapshot, with the rates since the one before. */
export interface Sample extends Pick<Reading, 'concurrencies'> {
  readonly time: number;
  readonly hasRates: boolean;
  readonly threads: readonly ThreadSnapshot[];
  readonly rows: ReadonlyMap<string, Row>;
  /** The most loaded first. */
  readonly ranked: readonly Row[];
  /** The fastest first. */
  readonly edges: readonly Edge[];
}

/** Time spent counts most, and a queue by its order of magnitude. */
const loadOf = ({ busy, queued, rate, restarts }: Row): number =>
  4 * busy + Math.log10(1 + queued) + Math.log10(1 + rate) / 10 + Math.min(restarts, 1) / 100;

export interface Reading extends Snapshot {
  /** By `id`, where it is not 1. */
  readonly concurrencies: ReadonlyMap<string, number>;
}

export async function measure(snapshot: Reading, time: number, previous: Sample | undefined): Promise<Sample> {
  const elapsed = previous === undefined ? Infinity : time - previous.time;
  const blockers = new Set(snapshot.threads.map(({ blockedBy }) => blockedBy));
  const rows = new Map<string, Row>();
  const loaded: [load: number, row: Row][] = [];
  const idle: Row[] = [];
  for (const { id, name, parent, thread, state, queued, handled, busyTime, restarts } of snapshot.isolates) {
    const before = previous?.rows.get(id);
    // The count wraps at 32 bits.
    const rate = (((handled - (before?.handled ?? 0)) >>> 0) * 1000) / elapsed;
    const share = Math.min(Math.max((busyTime - (before?.busyTime ?? 0)) / elapsed, 0), 1);
    const busy = blockers.has(id) ? 1 : share;
    const row = {
      id,
      name: clip(name),
      parent,
      thread,
      state,
      queued,
      handled,
      busyTime,
      restarts,
      rate,
      busy,
      children: 0,
    };
    rows.set(id, row);
    const load = loadOf(row);
    if (load > 0) loaded.push([load, row]);
    else idle.push(row);
    if (rows.size % BATCH === 0) await nextTurn();
  }
  for (const { parent } of rows.values()) {
    const row = parent === undefined ? undefined : rows.get(parent);
    if (row !== undefined) row.children++;
  }
  const ranked = loaded
    .sort(([a], [b]) => b - a)
    .map(([, row]) => row)
    .concat(idle);
  const edges = edgesOf(snapshot, previous, elapsed).filter(({ from, to }) =>
    [from, to].every((end) => end === 'main' || rows.has(end)),
  );
  const { threads, concurrencies } = snapshot;
  return { time, hasRates: previous !== undefined, threads, concurrencies, rows, ranked, edges };
}

function edgesOf({ traffic }: Snapshot, previous: Sample | undefined, elapsed: number): Edge[] {
  const before = new Map(previous?.edges.map(({ from, to, events, calls }) => [`${from} ${to}`, events + calls]));
  return traffic
    .map(({ from, to, events, calls }) => {
      // A count starts afresh when the sender's thread is replaced.
      const sent = Math.max(events + calls - (before.get(`${from} ${to}`) ?? 0), 0);
      return { from, to, events, calls, rate: (sent * 1000) / elapsed };
    })
    .sort((a, b) => b.rate - a.rate);
}

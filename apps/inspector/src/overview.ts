import { findBottleneck } from './bottleneck.js';
import { foldTraffic } from './fold-traffic.js';
import type { Sample } from './sample.js';
import type { Overview, Row, ThreadRow } from './summary.js';

const MOST_THREADS = 64;
const MOST_A_THREAD = 8;
const MOST_IN_TREE = 100;
const MOST_ANCESTORS = 8;

/** What a page is looking at: one isolate with its children and traffic, or those whose names hold a text. */
export interface Interest {
  readonly focus: string | undefined;
  readonly search: string;
}

/** Cuts a sample of any size down to what one page shows. */
export function overviewOf(sample: Sample, { focus, search }: Interest): Overview {
  const { ranked, edges } = sample;
  const verdict = findBottleneck(sample);
  const culprit = 'isolate' in verdict ? verdict.isolate : undefined;
  const threads = threadsOf(sample);
  const text = search.toLowerCase();
  const matches = ranked.filter(({ id, parent, name }) =>
    focus === undefined ? text === '' || name.toLowerCase().includes(text) : id === focus || parent === focus,
  );
  const focused = focus === undefined ? undefined : sample.rows.get(focus);
  const tree = withAncestors([...(focused ? [focused] : []), ...matches.slice(0, MOST_IN_TREE)], sample);
  const pairs = focus === undefined ? edges : edges.filter(({ from, to }) => from === focus || to === focus);
  const traffic = foldTraffic(pairs, focus ?? culprit);
  const named = new Set([
    ...tree,
    ...threads.flatMap(({ busiest }) => busiest),
    ...traffic.flatMap(({ from, to }) => [from, to]),
    culprit,
  ]);
  const sum = (field: 'rate' | 'queued'): number => ranked.reduce((total, row) => total + row[field], 0);
  return {
    time: sample.time,
    totals: {
      threads: sample.threads.length,
      isolates: ranked.length,
      rate: sum('rate'),
      queued: sum('queued'),
    },
    verdict,
    rows: ranked.filter(({ id }) => named.has(id)),
    threads,
    tree: [...tree],
    matches: matches.length,
    traffic,
  };
}

function threadsOf({ threads, ranked }: Sample): ThreadRow[] {
  const shown = threads
    .toSorted((a, b) => b.utilization - a.utilization)
    .slice(0, MOST_THREADS)
    .sort((a, b) => a.id - b.id)
    .map((thread) => ({ ...thread, population: 0, busiest: [] as string[] }));
  const byId = new Map(shown.map((thread) => [thread.id, thread]));
  for (const row of ranked) {
    const thread = byId.get(row.thread);
    if (thread !== undefined && thread.population++ < MOST_A_THREAD) thread.busiest.push(row.id);
  }
  return shown;
}

function withAncestors(chosen: readonly Row[], { rows }: Sample): Set<string> {
  const ids = new Set<string>();
  for (const start of chosen) {
    let row: Row | undefined = start;
    for (let depth = 0; row !== undefined && depth <= MOST_ANCESTORS; depth++) {
      ids.add(row.id);
      row = row.parent === undefined ? undefined : rows.get(row.parent);
    }
  }
  return ids;
}

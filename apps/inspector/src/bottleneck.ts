import type { Sample } from './sample.js';
import type { Row, Verdict } from './summary.js';

/** Shares of the time. */
const SATURATED = 0.8;
const NOTABLE = 0.1;
/** More than the one message in hand and the next. */
const BACKLOG = 3;
const LONG_QUEUE = 100;
const MOST_HOPS = 20;

/** One that takes many messages at once is nearly always busy, so it counts only when it has no room for more. */
function isSaturated({ id, busy, rate, queued }: Row, { concurrencies }: Sample): boolean {
  return busy >= SATURATED && (rate > 0 || queued > 1) && queued >= (concurrencies.get(id) ?? 0);
}

/**
 * The longest queue does not tell: backpressure fills every queue ahead of the slow stage. Nor does busy time alone,
 * since a handler that waits for another isolate is busy too.
 */
export function findBottleneck(sample: Sample): Verdict {
  const { threads, rows, ranked } = sample;
  const blocker = threads.find(({ blockedBy }) => blockedBy !== undefined && rows.has(blockedBy))?.blockedBy;
  if (blocker !== undefined) return { is: 'blocking', isolate: blocker };
  if (!sample.hasRates) return { is: 'measuring' };

  const saturated = ranked.find((row) => isSaturated(row, sample));
  if (saturated !== undefined) return { is: 'busy', isolate: followWaits(saturated, sample).id };

  const fullThreads = threads.filter(({ utilization }) => utilization >= SATURATED);
  const full = new Set(fullThreads.map(({ id }) => id));
  const crowd = ranked.filter(({ thread, queued, busy }) => queued >= BACKLOG && busy >= NOTABLE && full.has(thread));
  if (crowd.length > 0) return { is: 'crowded', isolate: crowd.reduce((a, b) => (b.busy > a.busy ? b : a)).id };

  const silent = fullThreads.find(({ isAnswering }) => !isAnswering);
  if (silent !== undefined) return { is: 'silent', thread: silent.id };

  const isBehind = ({ id, queued, rate }: Row): boolean =>
    queued >= LONG_QUEUE && queued > Math.max(rate, sample.concurrencies.get(id) ?? 1);
  const behind = ranked.find(isBehind);
  if (behind === undefined) return { is: 'clear' };
  return { is: 'stalled', isolate: lastOf(behind, sample, isBehind).id };
}

/** What it sends events to can hold it back only with a queue; what it calls, without one. */
function followWaits(start: Row, sample: Sample): Row {
  return lastOf(start, sample, (row, isCalled) =>
    isCalled
      ? row.busy >= SATURATED / 2 && row.busy >= start.busy * 0.6
      : isSaturated(row, sample) && row.queued >= BACKLOG,
  );
}

/** Goes downstream for as long as the next isolate `holdsBack` its sender. */
function lastOf(start: Row, { rows, edges }: Sample, holdsBack: (row: Row, isCalled: boolean) => boolean): Row {
  const seen = new Set([start.id]);
  let last = start;
  while (seen.size <= MOST_HOPS) {
    const { id } = last;
    const edge = edges.find(({ from, to, calls }) => {
      const row = from === id && !seen.has(to) ? rows.get(to) : undefined;
      return row !== undefined && holdsBack(row, calls > 0);
    });
    if (edge === undefined) break;
    last = rows.get(edge.to) as Row;
    seen.add(last.id);
  }
  return last;
}

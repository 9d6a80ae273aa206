import { batch, computed, effect, signal } from 'skerry/reactive';
import type { Row, Summary } from '../summary.js';
import { app } from './navigation.js';

const PERIOD = 1000;
/** Rates need two samples, so the second comes early. */
const FIRST_PERIOD = 400;
const LATE_AFTER = 3000;
const KEPT_SAMPLES = 120;

export interface Moment {
  readonly time: number;
  readonly rows: ReadonlyMap<string, Row>;
}

export const summary = signal<Summary | undefined>(undefined);
export const connection = signal<'live' | 'late' | 'lost'>('live');
export const isPaused = signal(false);
export const history = signal<readonly Moment[]>([]);

export const rows = computed(() => new Map(summary.get()?.rows.map((row) => [row.id, row])));

export const culprit = computed(() => {
  const verdict = summary.get()?.verdict;
  return verdict !== undefined && 'isolate' in verdict ? verdict.isolate : undefined;
});

function accept(next: Summary): void {
  batch(() => {
    connection.set('live');
    summary.set(next);
    if (next.verdict.is === 'measuring') return;
    const earlier = history.peek().filter(({ time }) => time < next.time);
    history.set([...earlier, { time: next.time, rows: rows.peek() }].slice(-KEPT_SAMPLES));
  });
}

/** Asks about the present page until it changes. While paused, it asks once for each new page. */
export function followServer(): void {
  const token = new URLSearchParams(location.search).get('token') ?? '';
  let asked = '';
  effect(() => {
    const page = app.page.get();
    const focus = page.kind === 'isolate' ? page.id : '';
    const search = (page.kind === 'overview' && page.search) || '';
    const url = `/summary?${new URLSearchParams({ token, focus, search })}`;
    const repeats = !isPaused.get();
    const ending = new AbortController();
    let timer: ReturnType<typeof setTimeout> | undefined;

    async function ask(): Promise<void> {
      timer = setTimeout(() => connection.set('late'), LATE_AFTER);
      const next: Summary | undefined = await fetch(url, { signal: ending.signal })
        .then((response) => (response.ok ? response.json() : undefined))
        .catch(() => undefined);
      if (ending.signal.aborted) return;
      clearTimeout(timer);
      if (repeats) timer = setTimeout(ask, next?.verdict.is === 'measuring' ? FIRST_PERIOD : PERIOD);
      if (next === undefined) connection.set('lost');
      else accept(next);
    }

    if (repeats || url !== asked) void ask();
    asked = url;
    return () => {
      ending.abort();
      clearTimeout(timer);
    };
  });
}

import type { Row, Summary, ThreadRow } from '../summary.js';
import { type Child, html } from './dom.js';
import { counted, whole } from './format.js';
import { rows } from './state.js';
import { gauge, link, note } from './widgets.js';

function threadView({ id, kind, utilization, heapUsedBytes, isAnswering, population, busiest }: ThreadRow): Child {
  const others = population - busiest.length;
  return html(
    'div',
    { class: 'thread' },
    html(
      'div',
      { class: 'heading' },
      html('b', {}, `Thread ${id}`),
      html('span', { class: 'faint' }, `${kind} · ${whole(heapUsedBytes / 2 ** 20)} MiB heap`),
      !isAnswering && html('span', { class: 'alarm' }, 'not answering'),
      gauge(utilization),
    ),
    html(
      'div',
      { class: 'residents' },
      ...busiest.map((isolate) => link(rows.get().get(isolate) as Row)),
      others > 0 && html('span', { class: 'faint' }, `and ${whole(others)} more`),
      population === 0 && html('span', { class: 'faint' }, 'no isolates'),
    ),
  );
}

export function threadsView({ threads, totals }: Summary): Child[] {
  const others = totals.threads - threads.length;
  return [...threads.map(threadView), others > 0 && note(`Not shown: ${counted(others, 'quieter thread')}.`)];
}

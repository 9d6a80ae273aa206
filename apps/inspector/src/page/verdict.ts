import type { Row, Summary } from '../summary.js';
import { type Child, html } from './dom.js';
import { percent, short, whole } from './format.js';
import { rows } from './state.js';
import { link } from './widgets.js';

const banner = (tone: string, headline: Child[], detail: string): Child[] => [
  html('div', { id: 'verdict', class: tone }, html('strong', {}, ...headline), html('span', {}, detail)),
];

export function verdictView({ verdict }: Summary): Child[] {
  if (verdict.is === 'silent')
    return banner(
      'bad',
      [`Thread ${verdict.thread} does not answer`],
      'It is starting, or code on it has not returned.',
    );
  if (!('isolate' in verdict)) {
    return verdict.is === 'measuring'
      ? banner('', ['Measuring…'], 'Rates need two samples.')
      : banner('good', ['No bottleneck'], 'No isolate is saturated, and no long queue is standing.');
  }
  const row = rows.get().get(verdict.isolate) as Row;
  const work = `handles ${short(row.rate)} a second with ${whole(row.queued)} queued`;
  const details = {
    blocking: `It is blocking thread ${row.thread}, so nothing else there can run. It has ${whole(row.queued)} queued.`,
    busy: `It is busy ${percent(row.busy)} of the time, and ${work}.`,
    crowded: `It takes ${percent(row.busy)} of thread ${row.thread}, which is full, and ${work}.`,
    stalled: `It ${work}, though it is busy only ${percent(row.busy)} of the time. It is ${row.state}.`,
  };
  return banner('bad', ['Bottleneck: ', link(row)], details[verdict.is]);
}

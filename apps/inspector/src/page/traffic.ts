import type { Summary } from '../summary.js';
import { type Box, diagram } from './diagram.js';
import type { Child } from './dom.js';
import { percent, short, whole } from './format.js';
import { hrefOf } from './navigation.js';
import { culprit, rows } from './state.js';
import { note } from './widgets.js';

const draw = diagram('traffic');

function boxOf(id: string): Box {
  const row = rows.get().get(id);
  if (row === undefined) return { id, title: 'main', detail: 'the program', tone: 'plain' };
  const detail = `${percent(row.busy)} busy · ${short(row.queued)} queued`;
  return { id, title: row.name, detail, tone: id === culprit.get() ? 'culprit' : '', href: hrefOf(id) };
}

export function trafficView({ traffic, totals }: Summary): Child[] {
  if (traffic.length === 0) return [note('No messages since this page was opened.')];
  const fastest = Math.max(traffic[0].rate, 1);
  const arrows = traffic.map(({ from, to, rate, events }) => ({
    from,
    to,
    label: `${short(rate)}/s`,
    width: 1 + 2.5 * Math.sqrt(rate / fastest),
    tone: events === 0 ? 'calls' : '',
  }));
  const boxes = [...new Set(traffic.flatMap(({ from, to }) => [from, to]))].map(boxOf);
  const cut = totals.pairs > traffic.length ? ` The busiest ${traffic.length} of ${whole(totals.pairs)} pairs.` : '';
  return [draw(boxes, arrows), note(`Messages a second. A dashed arrow carries only calls.${cut}`)];
}

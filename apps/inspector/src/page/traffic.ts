import { OTHERS, type Summary } from '../summary.js';
import { type Box, diagram } from './diagram.js';
import type { Child } from './dom.js';
import { percent, short } from './format.js';
import { hrefOf } from './navigation.js';
import { culprit, rows } from './state.js';
import { note } from './widgets.js';

const draw = diagram('traffic');

function boxOf(id: string): Box {
  if (id === OTHERS) return { id, title: 'others', detail: 'all the rest', tone: 'plain' };
  const row = rows.get().get(id);
  if (row === undefined) return { id, title: 'main', detail: 'the program', tone: 'plain' };
  const detail = `${percent(row.busy)} busy · ${short(row.queued)} queued`;
  return { id, title: row.name, detail, tone: id === culprit.get() ? 'culprit' : '', href: hrefOf(id) };
}

export function trafficView({ traffic }: Summary): Child[] {
  if (traffic.length === 0) return [note('No messages since this page was opened.')];
  const fastest = Math.max(...traffic.map(({ rate }) => rate), 1);
  const arrows = traffic.map(({ from, to, rate, events }) => ({
    from,
    to,
    label: rate > 0 ? `${short(rate)}/s` : '',
    width: 1 + 2.5 * Math.sqrt(rate / fastest),
    tone: `${events === 0 ? 'calls' : ''} ${rate === 0 ? 'quiet' : ''}`,
  }));
  const boxes = [...new Set(traffic.flatMap(({ from, to }) => [from, to]))].map(boxOf);
  return [draw(boxes, arrows), note('Messages a second. A dashed arrow carries only calls.')];
}

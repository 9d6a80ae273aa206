import type { Summary } from '../summary.js';
import { type Child, html } from './dom.js';
import { timeOfDay, whole } from './format.js';
import { note } from './widgets.js';

const line = (time: number, name: string, text: string): Child[] => [
  html('time', { class: 'faint' }, timeOfDay(time)),
  html('b', {}, name),
  html('span', {}, text),
];

export function failuresView({ failures }: Summary): Child[] {
  const entries = failures.map(({ time, isolate, headline, detail }) =>
    html(
      'details',
      { 'data-key': `${time} ${isolate}` },
      html('summary', { class: 'report' }, ...line(time, isolate, headline)),
      html('pre', {}, detail),
    ),
  );
  return entries.length > 0 ? entries : [note('None.')];
}

export function lettersView({ deadLetters }: Summary): Child[] {
  const entries = deadLetters.map(({ time, to, reason, count }) =>
    html('div', { class: 'report' }, ...line(time, to, `${whole(count)} × ${reason}`)),
  );
  return entries.length > 0 ? entries : [note('None.')];
}

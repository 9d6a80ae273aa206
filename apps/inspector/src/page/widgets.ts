import type { Row, Summary } from '../summary.js';
import { type Child, html, live } from './dom.js';
import { percent } from './format.js';
import { hrefOf } from './navigation.js';
import { culprit, summary } from './state.js';

export const panel = (id: string, title: string, ...content: Child[]): HTMLElement =>
  html('section', { id }, html('h2', {}, title), ...content);

export const fromSummary = (render: (summary: Summary) => Child[]): HTMLElement =>
  live(() => {
    const present = summary.get();
    return present === undefined ? [] : render(present);
  });

export const note = (text: string): HTMLElement => html('p', { class: 'note' }, text);

export const link = ({ id, name }: Row): HTMLElement =>
  html('a', { href: hrefOf(id), title: name, class: id === culprit.get() ? 'name culprit' : 'name' }, name);

export const gauge = (share: number): HTMLElement =>
  html(
    'span',
    { class: 'gauge' },
    html('progress', { value: share, max: 1, class: share >= 0.8 ? 'high' : '' }),
    html('span', {}, percent(share)),
  );

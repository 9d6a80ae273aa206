import type { Row, Summary } from '../summary.js';
import { type Child, html } from './dom.js';
import { short, whole } from './format.js';
import { rows } from './state.js';
import { gauge, link, note } from './widgets.js';

const COLUMNS = ['Isolate', 'State', 'Thread', 'Busy', 'Queued', 'Per second', 'Handled', 'Restarts'];
const DEEPEST_INDENT = 12;
const byName = new Intl.Collator('en', { numeric: true });

function rowView(row: Row, depth: number, hidden: number): Child {
  const indent = Array.from({ length: Math.min(depth, DEEPEST_INDENT) }, () => html('i', {}));
  const more = hidden > 0 && html('span', { class: 'faint' }, `+${whole(hidden)} below`);
  const cells = [
    html('div', { class: 'branch' }, ...indent, link(row), more),
    html('span', { class: row.state === 'running' ? 'faint' : 'alarm' }, row.state),
    String(row.thread),
    gauge(row.busy),
    whole(row.queued),
    short(row.rate),
    whole(row.handled),
    whole(row.restarts),
  ];
  return html('tr', { 'data-depth': depth }, ...cells.map((cell) => html('td', {}, cell)));
}

export function treeView({ tree, matches, focus }: Summary): Child[] {
  if (tree.length === 0) return [note('No isolates.')];
  const shown = new Set<string | undefined>(tree);
  const families = new Map<string | undefined, Row[]>();
  const isCut = matches > tree.length;
  const listed = [...rows.get().values()].filter(({ id }) => shown.has(id));
  // A whole tree goes by name, so that rows stay where they are while their load changes.
  if (!isCut) listed.sort((a, b) => byName.compare(a.name, b.name));
  for (const row of listed) {
    const parent = shown.has(row.parent) ? row.parent : undefined;
    families.set(parent, [...(families.get(parent) ?? []), row]);
  }
  const branch = (parent: string | undefined, depth: number): Child[] =>
    (families.get(parent) ?? []).flatMap((row) => [
      rowView(row, depth, row.children - (families.get(row.id)?.length ?? 0)),
      ...branch(row.id, depth + 1),
    ]);
  const head = html('thead', {}, html('tr', {}, ...COLUMNS.map((title) => html('th', {}, title))));
  const advice = focus === undefined ? ' Search by name for the others.' : '';
  return [
    html('div', { class: 'scroll' }, html('table', {}, head, html('tbody', {}, ...branch(undefined, 0)))),
    isCut && note(`The most loaded of ${whole(matches)} isolates.${advice}`),
  ];
}

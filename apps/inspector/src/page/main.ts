import { effect, type Signal } from 'skerry/reactive';
import { split } from 'skerry/router';
import { chart } from './chart.js';
import { html, live } from './dom.js';
import { counted, short, whole } from './format.js';
import { app, site } from './navigation.js';
import { failuresView, lettersView } from './reports.js';
import { signalsView } from './signal-graph.js';
import { connection, followServer, isPaused, rows } from './state.js';
import { threadsView } from './threads.js';
import { trafficView } from './traffic.js';
import { treeView } from './tree.js';
import { verdictView } from './verdict.js';
import { fromSummary, note, panel } from './widgets.js';

const HOME = site.print({ kind: 'overview' });
const TROUBLES = {
  late: 'No answer: the main thread may be blocked',
  lost: 'Disconnected: the program may have ended',
};

function header(): HTMLElement {
  const pause = html('button', { type: 'button' });
  pause.onclick = () => isPaused.update((was) => !was);
  effect(() => {
    pause.textContent = isPaused.get() ? 'Resume' : 'Pause';
  });
  const totals = fromSummary(({ totals: { threads, isolates, rate, queued } }) => [
    `${counted(threads, 'thread')} · ${counted(isolates, 'isolate')} · ${short(rate)} messages a second · ${whole(queued)} queued`,
  ]);
  const status = live(() => {
    const state = connection.get();
    if (state !== 'live') return [html('span', { class: 'alarm' }, TROUBLES[state])];
    return [html('span', { class: 'faint' }, isPaused.get() ? 'Paused' : 'Live')];
  });
  totals.id = 'totals';
  status.id = 'status';
  return html('header', {}, html('h1', {}, html('a', { href: HOME }, 'Skerry inspector')), totals, status, pause);
}

const charts = (): HTMLElement[] => [
  panel('rates', 'Handled a second', chart('rate')),
  panel('queues', 'Queue depth', chart('queued')),
];

function overview(page: Signal<{ readonly search?: string }>): HTMLElement {
  const search = html('input', {
    type: 'search',
    placeholder: 'Find by name',
    'aria-label': 'Find an isolate by name',
  });
  search.oninput = () => app.replace({ kind: 'overview', search: search.value || undefined });
  effect(() => {
    search.value = page.get().search ?? '';
  });
  return html(
    'main',
    {},
    panel('traffic', 'Traffic', fromSummary(trafficView)),
    panel('threads', 'Threads', fromSummary(threadsView)),
    ...charts(),
    panel('failures', 'Recent failures', fromSummary(failuresView)),
    panel('tree', 'Supervision tree', search, fromSummary(treeView)),
    panel('letters', 'Dead letters', fromSummary(lettersView)),
  );
}

function isolate(page: Signal<{ readonly id: string }>): HTMLElement {
  // Until the answer for this page has come, the summary is about another.
  const about = (view: typeof treeView): HTMLElement =>
    fromSummary((summary) => (summary.focus === page.get().id ? view(summary) : []));
  const title = about(() => [html('h2', {}, rows.get().get(page.get().id)?.name ?? 'This isolate has exited')]);
  return html(
    'main',
    { class: 'isolate' },
    html('nav', {}, html('a', { href: HOME }, '← All isolates'), title),
    panel('tree', 'Its place in the tree', about(treeView)),
    panel('signals', 'Signals', about(signalsView)),
    panel('traffic', 'Traffic', about(trafficView)),
    ...charts(),
  );
}

const view = split(app.page, { overview, isolate, notFound: () => note('No such page.') });
const outlet = html('div', {});
document.body.append(header(), fromSummary(verdictView), outlet);
effect(() => outlet.replaceChildren(view.get()));
followServer();

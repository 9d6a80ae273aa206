import { computed, effect } from 'skerry/reactive';
import uPlot from 'uplot';
import { clip } from '../clip.js';
import { html } from './dom.js';
import { short, timeOfDay } from './format.js';
import { culprit, history, summary } from './state.js';

const COLOURS = ['#2f7fd8', '#1c9c7c', '#c98a12', '#8d64d6', '#7b8794'];
const ALARM = '#e0453a';
const HEIGHT = 150;
/** In seconds. */
const SHORTEST_SPAN = 15;
const AXIS = { stroke: '#7b8794', grid: { stroke: '#7b879426', width: 1 }, ticks: { show: false } };

/** The isolate in focus, or the most loaded ones. It changes only when they do, since a change rebuilds the charts. */
const lines = computed(
  () => {
    const { rows = [], focus } = summary.get() ?? {};
    const chosen = rows.filter(({ id }) => focus === undefined || id === focus).slice(0, COLOURS.length);
    return chosen
      .sort((a, b) => a.id.localeCompare(b.id))
      .map(({ id, name }, index) => ({
        id,
        label: clip(name, 24),
        stroke: id === culprit.get() ? ALARM : COLOURS[index],
      }));
  },
  { equals: (a, b) => JSON.stringify(a) === JSON.stringify(b) },
);

function timeSpan(): [number, number] {
  const times = history.peek().map(({ time }) => time / 1000);
  const last = times.at(-1) ?? Date.now() / 1000;
  return [Math.min(...times, last - SHORTEST_SPAN), last];
}

export function chart(field: 'rate' | 'queued'): HTMLElement {
  const element = html('div', { class: 'chart' });
  effect(() => {
    const series = lines.get();
    const options: uPlot.Options = {
      width: element.clientWidth || 300,
      height: HEIGHT,
      legend: { live: false },
      cursor: { show: false },
      scales: {
        x: { range: timeSpan },
        y: { range: (_, _least, most) => [0, Math.max(most * 1.1, 4)] },
      },
      axes: [
        { ...AXIS, size: 26, space: 90, values: (_, ticks) => ticks.map((tick) => timeOfDay(tick * 1000)) },
        { ...AXIS, size: 46, values: (_, ticks) => ticks.map(short) },
      ],
      series: [{}, ...series.map(({ label, stroke }) => ({ label, stroke, width: 2, points: { show: false } }))],
    };
    const plot = new uPlot(options, [[], ...series.map(() => [])], element);
    const resizing = new ResizeObserver(() => plot.setSize({ width: element.clientWidth, height: HEIGHT }));
    resizing.observe(element);
    effect(() => {
      const moments = history.get();
      const values = series.map(({ id }) => moments.map(({ rows }) => rows.get(id)?.[field] ?? null));
      plot.setData([moments.map(({ time }) => time / 1000), ...values]);
    });
    return () => {
      resizing.disconnect();
      plot.destroy();
    };
  });
  return element;
}

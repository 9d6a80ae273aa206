import { init } from 'echarts';
import { labelsOf, lineUp, type Report } from './report.js';

const ROW_HEIGHT = 22;
const SYMBOLS = ['circle', 'diamond', 'triangle'];
/** Told apart with any colour vision. */
const COLOURS = ['#0072b2', '#e69f00', '#009e73'];

/** An SVG of every ratio on a log scale, with a bar at each target. */
export function chart(reports: readonly Report[]): string {
  const rows = lineUp(reports).filter(({ scores }) => scores.some((score) => score?.ratio !== undefined));
  if (rows.length === 0) throw new Error('no row has a ratio to draw; choose a row that has a peer');
  const points = (values: (number | undefined)[]): number[][] => values.flatMap((x, y) => (x ? [[x, y]] : []));
  const ratios = labelsOf(reports).map((name, i) => ({
    name,
    type: 'scatter',
    symbol: SYMBOLS[i % SYMBOLS.length],
    symbolSize: 11,
    data: points(rows.map(({ scores }) => scores[i]?.ratio)),
  }));
  const targets = {
    name: 'target',
    type: 'scatter',
    symbol: 'path://M0 0h3v16h-3z',
    symbolSize: [3, 16],
    itemStyle: { color: '#222', opacity: 1 },
    data: points(rows.map(({ latest }) => latest.target)),
    markLine: { symbol: 'none', label: { show: false }, lineStyle: { color: '#888' }, data: [{ xAxis: 1 }] },
  };
  const logs = [1, ...[...ratios, targets].flatMap(({ data }) => data.map(([x]) => x))].map(Math.log2);
  const drawing = init(null, null, { renderer: 'svg', ssr: true, width: 960, height: rows.length * ROW_HEIGHT + 130 });
  drawing.setOption({
    animation: false,
    backgroundColor: '#fff',
    color: COLOURS,
    title: { text: 'Skerry beside its peers', subtext: 'Right of 1×, Skerry is ahead', left: 10, top: 8 },
    legend: { top: 16, right: 20, itemWidth: 12, itemHeight: 12, itemGap: 24 },
    grid: { left: 400, right: 30, top: 70, bottom: 40 },
    xAxis: {
      type: 'log',
      logBase: 2,
      min: 2 ** (Math.ceil(Math.min(...logs)) - 1),
      max: 2 ** (Math.floor(Math.max(...logs)) + 1),
      splitNumber: 12,
      axisLabel: { formatter: (x: number) => (x < 1 ? `1/${Math.round(1 / x)}×` : `${Math.round(x)}×`) },
    },
    yAxis: {
      type: 'category',
      inverse: true,
      data: rows.map(({ latest }) => latest.name),
      axisLabel: { interval: 0 },
      axisLine: { show: false },
      splitArea: { show: true },
    },
    series: [...ratios, targets],
  });
  const svg = drawing.renderToSVGString();
  drawing.dispose();
  return `${svg}\n`;
}

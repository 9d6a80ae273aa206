import type { Score } from './score.js';

const figure = new Intl.NumberFormat('en', { maximumSignificantDigits: 3 }).format;
const times = (ratio: number | undefined): string => (ratio === undefined ? '' : `${ratio.toFixed(2)}×`);

function linesOf({ name, unit, better, sides, peer, ratio, ratios, target, bound, met }: Score): string[][] {
  const cells = sides.map((side) => [side.name + (side.name === peer ? ' *' : ''), `${figure(side.median)} ${unit}`]);
  const range = ratios ? `${Math.min(...ratios).toFixed(2)} to ${Math.max(...ratios).toFixed(2)}` : '';
  const limit = bound === undefined ? '' : `${better === 'lower' ? '≤' : '≥'} ${figure(bound)} ${unit}`;
  const verdict = met === undefined ? '' : met ? 'yes' : 'NO';
  return [
    [name, ...(cells[0] ?? ['', '']), times(ratio), range, `${times(target)} ${limit}`.trim(), verdict],
    ...cells.slice(1).map((side) => ['', ...side]),
  ];
}

export function table(scores: readonly Score[]): string {
  const heading = ['Workload', 'Side', 'Median', 'Ratio', 'Range', 'Target', 'Met'];
  const lines = [heading, ...scores.flatMap(linesOf)];
  const widths = heading.map((_, column) => Math.max(...lines.map((line) => line[column]?.length ?? 0)));
  const pad = (cell: string, i: number): string =>
    i === 2 || i === 3 ? cell.padStart(widths[i]) : cell.padEnd(widths[i]);
  return lines.map((line) => line.map(pad).join('  ').trimEnd()).join('\n');
}

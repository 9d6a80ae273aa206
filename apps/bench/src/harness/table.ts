import type { Score } from './score.js';

export const figure = new Intl.NumberFormat('en', { maximumSignificantDigits: 3 }).format;
export const times = (ratio: number | undefined): string => (ratio === undefined ? '' : `${ratio.toFixed(2)}×`);

export function goalOf({ unit, better, target, bound }: Score): string {
  const limit = bound === undefined ? '' : `${better === 'lower' ? '≤' : '≥'} ${figure(bound)} ${unit}`;
  return `${times(target)} ${limit}`.trim();
}

function linesOf(score: Score): string[][] {
  const { name, unit, sides, peer, ratio, ratios, met } = score;
  const cells = sides.map((side) => [side.name + (side.name === peer ? ' *' : ''), `${figure(side.median)} ${unit}`]);
  const range = ratios ? `${Math.min(...ratios).toFixed(2)} to ${Math.max(...ratios).toFixed(2)}` : '';
  const verdict = met === undefined ? '' : met ? 'yes' : 'NO';
  return [
    [name, ...(cells[0] ?? ['', '']), times(ratio), range, goalOf(score), verdict],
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

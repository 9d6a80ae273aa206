import { labelsOf, lineUp, machineOf, type Report } from './report.js';
import type { Score } from './score.js';
import { figure, goalOf, times } from './table.js';

const text = (words: string): string => words.replace(/[\\|*_`<[]/g, '\\$&').replace(/\s+/g, ' ');
const line = (cells: readonly string[]): string => `| ${cells.join(' | ')} |`;

function cellsOf(score: Score | undefined): string[] {
  if (!score) return ['', '', ''];
  const peer = score.sides.find(({ name }) => name === score.peer);
  const ours = score.sides[0] ? figure(score.sides[0].median) : '';
  const mark = (cell: string): string => (score.met === false ? `**${cell}** (missed)` : cell);
  const theirs = peer ? `${figure(peer.median)} (${text(peer.name)})` : '';
  return score.ratio === undefined ? [mark(ours), '', ''] : [ours, theirs, mark(times(score.ratio))];
}

export function markdown(reports: readonly Report[]): string {
  const labels = labelsOf(reports);
  const columns = labels.flatMap((label) => [reports.length > 1 ? `Skerry, ${label}` : 'Skerry', 'Peer', 'Ratio']);
  const rows = lineUp(reports).map(({ latest, scores }) =>
    line([...[latest.name, latest.unit ?? '', goalOf(latest)].map(text), ...scores.flatMap(cellsOf)]),
  );
  return [
    line(['Workload', 'Unit', 'Target', ...columns]),
    line(['---', '---', '---', ...columns.map(() => '---:')]),
    ...rows,
    '',
    'Each ratio is the median over alternating runs, to the closest peer. Above 1, Skerry is ahead.',
    '',
    ...reports.flatMap((report) => [
      `- ${text(machineOf(report))}`,
      ...report.leftOut.map(({ name, reason }) => `  - Left out "${text(name)}": ${text(reason)}`),
    ]),
  ].join('\n');
}

import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { chart } from './chart.js';
import { markdown } from './markdown.js';
import { labelsOf, readReport } from './report.js';

const sides = [
  { name: 'skerry', median: 3000 },
  { name: 'peer', median: 1000 },
];
const score = (name) => ({ name, unit: 'x/s', sides, peer: 'peer', ratio: 3, target: 4, met: false });
const report = (node, ...names) => ({
  hardware: 'h',
  platform: 'p',
  node,
  runs: 1,
  scores: names.map(score),
  leftOut: [],
});

test('reports line up by row, with a gap where one lacks it', () => {
  const lines = markdown([report('v20.1.0', 'a'), report('v26.0.0', 'b|c', 'a')]).split('\n');
  const cells = '3,000 | 1,000 (peer) | **3.00×** (missed)';
  expect(lines[0]).toContain('Skerry, Node 20 | Peer | Ratio | Skerry, Node 26');
  expect(lines.slice(2, 4)).toEqual([
    `| a | x/s | 4.00× | ${cells} | ${cells} |`,
    `| b\\|c | x/s | 4.00× |  |  |  | ${cells} |`,
  ]);
});

test('two runs on one version of Node get different labels', () => {
  expect(labelsOf([report('v20.1.0'), report('v20.2.0')])).toEqual(['Node 20 (1)', 'Node 20 (2)']);
});

test('the chart holds each name as text, and needs a ratio', () => {
  expect(chart([report('v20.1.0', 'a <b>')])).toContain('a &lt;b&gt;');
  expect(() => chart([report('v20.1.0')])).toThrow('no row has a ratio');
});

test('a file that is not a report is refused', () => {
  for (const path of ['../../package.json', './report.ts']) {
    expect(() => readReport(fileURLToPath(new URL(path, import.meta.url)))).toThrow('is not a report');
  }
});

import { readFileSync } from 'node:fs';
import type { Score } from './score.js';

/** One run of the benchmark, as `--json` saves it. */
export interface Report {
  readonly hardware: string;
  readonly platform: string;
  readonly node: string;
  readonly runs: number;
  readonly scores: readonly Score[];
  readonly leftOut: readonly { readonly name: string; readonly reason: string }[];
}

export function readReport(path: string): Report {
  const text = readFileSync(path, 'utf8');
  try {
    const report: Report = JSON.parse(text);
    const hasScores = report.scores.every(({ name, sides }) => typeof name === 'string' && Array.isArray(sides));
    if (hasScores && typeof report.node === 'string' && Array.isArray(report.leftOut)) return report;
  } catch {
    // Bad JSON and a wrong shape get the same advice.
  }
  throw new Error(`${path} is not a report; save one with --json`);
}

export function machineOf({ hardware, platform, node, runs }: Report): string {
  return `${hardware}, ${platform}, Node ${node}, runs a side: ${runs}`;
}

/** What tells each report from the others: its major version of Node, and a number if that is not enough. */
export function labelsOf(reports: readonly Report[]): string[] {
  const labels = reports.map(({ node }) => `Node ${/\d+/.exec(node)?.[0]}`);
  return new Set(labels).size === labels.length ? labels : labels.map((label, i) => `${label} (${i + 1})`);
}

/** Every row of any report, with its score in each. `latest` has the target that is shown. */
export function lineUp(reports: readonly Report[]): { latest: Score; scores: (Score | undefined)[] }[] {
  const byName = new Map(reports.flatMap(({ scores }) => scores.map((score) => [score.name, score] as const)));
  return [...byName.values()].map((latest) => ({
    latest,
    scores: reports.map(({ scores }) => scores.find(({ name }) => name === latest.name)),
  }));
}

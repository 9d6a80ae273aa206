import { accessSync, constants, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, totalmem } from 'node:os';
import { dirname, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { compile, compileErlang } from './harness/compile.js';
import { findSuites } from './harness/find-suites.js';
import { markdown } from './harness/markdown.js';
import { alternate, groupRows } from './harness/measure.js';
import { machineOf, type Report, readReport } from './harness/report.js';
import type { Row } from './harness/row.js';
import { isInstalled, runSide } from './harness/run-side.js';
import { type Score, scoreMean, scoreRow } from './harness/score.js';
import { table } from './harness/table.js';

const USAGE = `Usage: pnpm bench [filter...] [--runs N] [--json file] [--chart file.svg] [--markdown]
       pnpm bench --from file.json [--from file.json] [--chart file.svg] [--markdown]
Runs each row whose "suite: name" contains any filter, N times a side (default 3).
  --json      saves the figures
  --from      measures nothing, and shows saved figures; several files go side by side
  --chart     draws the ratios and their targets
  --markdown  prints the table as Markdown
A workload that fails makes the exit code 1; a missed target does not.`;

/** pnpm runs scripts in the root, not where it was called. */
const given = (path: string): string => resolve(process.env.INIT_CWD ?? '.', path);

async function main(): Promise<void> {
  const { values, positionals: filters } = parseArgs({
    allowPositionals: true,
    options: {
      runs: { type: 'string' },
      json: { type: 'string' },
      from: { type: 'string', multiple: true },
      chart: { type: 'string' },
      markdown: { type: 'boolean' },
      help: { type: 'boolean' },
    },
  });
  if (values.help) return console.log(USAGE);
  if (values.from && (filters.length > 0 || values.runs || values.json)) {
    throw new Error('--from measures nothing, so it takes no filter, --runs or --json');
  }
  const runs = Number(values.runs ?? 3);
  if (!Number.isInteger(runs) || runs < 1) throw new Error(`--runs takes a whole number from 1, not "${values.runs}"`);
  for (const output of [values.json, values.chart]) if (output) accessSync(dirname(given(output)), constants.W_OK);

  const reports = values.from?.map((path) => readReport(given(path))) ?? [await measure(filters, runs)];
  if (values.json) writeFileSync(given(values.json), `${JSON.stringify(reports[0], null, 2)}\n`);
  console.log(values.markdown ? markdown(reports) : reports.map(plainText).join('\n'));
  if (values.chart) {
    const { chart } = await import('./harness/chart.js');
    writeFileSync(given(values.chart), chart(reports));
  }
}

function plainText(report: Report): string {
  return [
    `\n${machineOf(report)}\n\n${table(report.scores)}\n`,
    '* The closest peer. The ratio is the median over alternating runs; above 1, Skerry is ahead.',
    ...report.leftOut.map(({ name, reason }) => `Left out "${name}": ${reason}`),
  ].join('\n');
}

async function measure(filters: readonly string[], runs: number): Promise<Report> {
  const suites = await findSuites();
  const all = [...suites].flatMap(([suite, { rows }]) => rows.map((row) => ({ row, label: `${suite}: ${row.name}` })));
  const matches = (label: string, filter: string): boolean => label.toLowerCase().includes(filter.toLowerCase());
  const unknown = filters.find((filter) => !all.some(({ label }) => matches(label, filter)));
  if (unknown) throw new Error(`no row matches "${unknown}"; the suites are ${[...suites.keys()].join(', ')}`);
  const chosen = all.filter(({ label }) => filters.length === 0 || filters.some((filter) => matches(label, filter)));
  compile();

  const byRow = new Map<Row, Score>();
  const leftOut: { name: string; reason: string }[] = [];
  const ready = chosen.filter(({ row }) => {
    const missing = row.needs?.find((program) => !isInstalled(program));
    if (missing) leftOut.push({ name: row.name, reason: `${missing} is not installed` });
    return !missing;
  });
  if (ready.some(({ row }) => row.needs?.includes('erlc'))) compileErlang();
  for (const group of groupRows(ready.map(({ row }) => row))) {
    for (const { row, label } of ready) if (group.includes(row)) console.error(`Measuring ${label}`);
    const figuresOf = alternate(group, group[0].rounds?.(runs) ?? runs, runSide);
    for (const row of group) {
      try {
        byRow.set(row, scoreRow(row, figuresOf(row)));
      } catch (error) {
        // The other rows may have taken minutes, so they are still reported.
        const { message } = error as Error;
        console.error(`${row.name}: ${message}`);
        leftOut.push({ name: row.name, reason: message.split('\n')[0] });
        process.exitCode = 1;
      }
    }
  }

  const scores = [...suites.values()].flatMap(({ rows, means = [] }) => [
    ...rows.flatMap((row) => byRow.get(row) ?? []),
    ...means.flatMap((mean) => scoreMean(mean, byRow) ?? []),
  ]);
  const memory = `${(totalmem() / 2 ** 30).toFixed(1)} GiB`;
  const hardware = `${cpus()[0]?.model ?? 'unknown CPU'}, ${availableParallelism()} CPUs, ${memory}`;
  const platform = `${process.platform} ${process.arch}`;
  return { hardware, platform, node: process.version, runs, scores, leftOut };
}

main().catch((error: Error) => {
  console.error(`bench: ${error.message}`);
  process.exitCode = 1;
});

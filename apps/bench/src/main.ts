import { accessSync, constants, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, totalmem } from 'node:os';
import { dirname, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { compile, compileErlang } from './harness/compile.js';
import { findSuites } from './harness/find-suites.js';
import { alternate, groupRows } from './harness/measure.js';
import type { Row } from './harness/row.js';
import { isInstalled, runSide } from './harness/run-side.js';
import { type Score, scoreMean, scoreRow } from './harness/score.js';
import { table } from './harness/table.js';

const USAGE = `Usage: pnpm bench [filter...] [--runs N] [--json file]
Runs each row whose "suite: name" contains any filter, N times a side (default 3).
A workload that fails makes the exit code 1; a missed target does not.`;

async function main(): Promise<void> {
  const { values, positionals: filters } = parseArgs({
    allowPositionals: true,
    options: { runs: { type: 'string', default: '3' }, json: { type: 'string' }, help: { type: 'boolean' } },
  });
  if (values.help) return console.log(USAGE);
  const runs = Number(values.runs);
  if (!Number.isInteger(runs) || runs < 1) throw new Error(`--runs takes a whole number from 1, not "${values.runs}"`);
  const json = values.json && resolve(process.env.INIT_CWD ?? '.', values.json);
  if (json) accessSync(dirname(json), constants.W_OK);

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
    const figuresOf = alternate(group, runs, runSide);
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
  console.log(`\n${hardware}, ${platform}, Node ${process.version}, runs a side: ${runs}\n\n${table(scores)}\n`);
  console.log('* The closest peer. The ratio is the median over alternating runs; above 1, Skerry is ahead.');
  for (const { name, reason } of leftOut) console.log(`Left out "${name}": ${reason}`);
  const report = { hardware, platform, node: process.version, runs, scores, leftOut };
  if (json) writeFileSync(json, `${JSON.stringify(report, null, 2)}\n`);
}

main().catch((error: Error) => {
  console.error(`bench: ${error.message}`);
  process.exitCode = 1;
});

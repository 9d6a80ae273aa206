import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import type { Side } from './row.js';

/** These would bring in a loader, or move a side off the options that its workload shows. */
const TUNING = /^(NODE_OPTIONS$|SKERRY_|PISCINA_|ERL_[AZ]?FLAGS$)/;

export function isInstalled(program: string): boolean {
  return (process.env.PATH ?? '').split(delimiter).some((folder) => existsSync(join(folder, program)));
}

export type Printed = number | Readonly<Record<string, number>>;

function parse(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}

/** The figures of a fresh process. The harness blocks meanwhile, and so takes no CPU from it. */
export function runSide(side: Side, timeout = 120_000): Printed {
  const [program, ...args] = side.command;
  const inherited = Object.fromEntries(Object.entries(process.env).filter(([name]) => !TUNING.test(name)));
  const env = { ...inherited, ...side.env };
  const run = spawnSync(program, args, { env, timeout, killSignal: 'SIGKILL', encoding: 'utf8', maxBuffer: 2 ** 28 });
  if (run.error || run.status !== 0) {
    const cause = run.error?.message ?? run.signal ?? `exit code ${run.status}`;
    throw new Error(`${side.name} failed (${cause})\n${(run.stderr || run.stdout || '').slice(-4000)}`.trimEnd());
  }
  const last = run.stdout.trimEnd().split('\n').at(-1);
  const printed = parse(last ?? '');
  const figures = printed && typeof printed === 'object' ? Object.values(printed) : [printed];
  if (!figures.every((figure) => Number.isFinite(figure) && figure > 0)) {
    throw new Error(`${side.name} must print a positive number as its last line, not ${JSON.stringify(last)}`);
  }
  return printed as Printed;
}

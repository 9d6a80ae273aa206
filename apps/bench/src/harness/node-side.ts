import { fileURLToPath } from 'node:url';
import type { Side } from './row.js';
import type { Printed } from './run-side.js';

/** The default export of a module under `workloads/`. It throws if its result is wrong, and ends what it starts. */
export type Workload<Args = void> = (args: Args) => Printed | Promise<Printed>;

const compiled = (path: string): string => fileURLToPath(new URL(`../../dist/${path}`, import.meta.url));

/** Runs the compiled `workloads/<workload>.ts` on plain Node. `args` travels as JSON. */
export function nodeSide(name: string, workload: string, args: unknown = null, flags: readonly string[] = []): Side {
  const program = [compiled('harness/child.js'), compiled(`workloads/${workload}.js`), JSON.stringify(args)];
  return { name, command: [process.execPath, ...flags, ...program] };
}

import { fileURLToPath } from 'node:url';
import type { Side } from './row.js';

export const BEAM_FOLDER = fileURLToPath(new URL('../../dist', import.meta.url));
export const ERLANG = ['erl', 'erlc'];

/** Runs `main/1` of a compiled `.erl` file under `workloads/`. `flags` go to the emulator. */
export function erlangSide(module: string, args: readonly (string | number)[], flags: readonly string[] = []): Side {
  return {
    name: 'Erlang',
    command: ['erl', ...flags, '-noshell', '-pa', BEAM_FOLDER, '-run', module, 'main', ...args.map(String)],
    env: { ERL_CRASH_DUMP_SECONDS: '0' },
  };
}

import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { BEAM_FOLDER } from './erlang-side.js';

/** Writes the workloads as JavaScript, so that no measured process or worker has a TypeScript loader in it. */
export function compile(): void {
  const tsc = join(dirname(createRequire(import.meta.url).resolve('typescript/package.json')), 'bin/tsc');
  const project = fileURLToPath(new URL('../../tsconfig.json', import.meta.url));
  const { status, stdout, stderr } = spawnSync(process.execPath, [tsc, '-p', project, '--noCheck'], {
    encoding: 'utf8',
  });
  if (status !== 0) throw new Error(`the workloads do not compile:\n${stdout}${stderr}`);
}

export function compileErlang(): void {
  const folder = fileURLToPath(new URL('../../src/workloads', import.meta.url));
  const files = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((file) => file.endsWith('.erl'));
  const { status, stdout, stderr } = spawnSync('erlc', ['-o', BEAM_FOLDER, ...files], {
    cwd: folder,
    encoding: 'utf8',
  });
  if (status !== 0) throw new Error(`the Erlang workloads do not compile:\n${stdout}${stderr}`);
}

import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Writes the workloads as JavaScript, so that no measured process or worker has a TypeScript loader in it. */
export function compile(): void {
  const tsc = join(dirname(createRequire(import.meta.url).resolve('typescript/package.json')), 'bin/tsc');
  const project = fileURLToPath(new URL('../../tsconfig.json', import.meta.url));
  const { status, stdout, stderr } = spawnSync(process.execPath, [tsc, '-p', project, '--noCheck'], {
    encoding: 'utf8',
  });
  if (status !== 0) throw new Error(`the workloads do not compile:\n${stdout}${stderr}`);
}

import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderOf, root, skerry } from './skerry.fixture.js';

test.each([
  ['app.mjs', [], ''],
  ['app.mjs --threads 3 a --help', ['a', '--help'], '3'],
  ['--threads 3 app.mjs --version', ['--version'], '3'],
  ['app.mjs --threads=3', [], '3'],
  ['app.mjs a --threads 3', ['a', '--threads', '3'], ''],
  ['app.mjs -- --threads 3', ['--threads', '3'], ''],
])('run %s passes on %j', async (line, args, threads) => {
  const cwd = folderOf({
    'app.mjs': 'console.log(JSON.stringify([process.argv.slice(1), process.env.SKERRY_THREADS]))',
  });
  const { stdout } = await skerry(['run', ...line.split(' ')], { cwd, env: { ...process.env, SKERRY_THREADS: '' } });
  expect(JSON.parse(stdout)).toEqual([[join(cwd, 'app.mjs'), ...args], threads]);
});

test('a TypeScript program with an enum and an import runs its isolates on the threads asked for', async () => {
  const cwd = folderOf({
    'package.json': '{"type": "module"}',
    'colour.ts': 'export enum Colour { Red = "red" }',
    'my app #1.ts': `
      import { threadId } from 'node:worker_threads';
      import { defineIsolate, run } from 'skerry';
      import { Colour } from './colour.js';
      const probe = defineIsolate(import.meta.url, 'probe', () => ({ ask: (): string => Colour.Red + threadId }));
      await run(async (system) => {
        const answers = await Promise.all([0, 1, 2].map((placement) => system.spawn(probe, undefined, { placement }).call.ask()));
        console.log(new Set(answers).size, answers[0].slice(0, 3));
      });`,
  });
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(root, join(cwd, 'node_modules/skerry'), 'junction');
  const result = await skerry(['run', 'my app #1.ts', '--threads', '3'], { cwd });
  expect(result).toMatchObject({ code: 0, stdout: '3 red\n', stderr: '' });
});

test("the program's exit code and errors are its own", async () => {
  const cwd = folderOf({ 'seven.cjs': 'process.exitCode = 7', 'throws.mts': '\nthrow new Error("no luck" as string)' });
  expect(await skerry(['run', 'seven.cjs'], { cwd })).toMatchObject({ code: 7, stderr: '' });
  const { code, stderr } = await skerry(['run', 'throws.mts'], { cwd });
  expect(code).toBe(1);
  expect(stderr).toMatch(/Error: no luck\n.*throws\.mts:2/);
});

import { cpSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { createSystem } from 'skerry';
import { instrument } from 'skerry/otel';
import { expect, onTestFinished, test } from 'vitest';
import { runProgram } from '../support/program.js';

const inRoot = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

/** Runs a program beside a copy of the package, with only these other packages installed. */
function runInstalled(packages, source) {
  const folder = mkdtempSync(join(tmpdir(), 'skerry-otel-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const filter = (path) => !/\.(d\.ts|cjs)$/.test(path);
  for (const path of ['package.json', 'dist/packages'])
    cpSync(inRoot(path), join(folder, 'node_modules/skerry', path), { recursive: true, filter });
  for (const name of ['comlink', ...packages])
    symlinkSync(inRoot(`node_modules/${name}`), join(folder, 'node_modules', name), 'junction');
  writeFileSync(join(folder, 'main.mjs'), source);
  return runProgram(join(folder, 'main.mjs'), [], { env: { ...process.env, NODE_PATH: '' } });
}

test('without the OpenTelemetry API, the import says what to install', async () => {
  const { code, stderr } = await runInstalled([], "import 'skerry/otel';");
  expect(code).toBe(1);
  expect(stderr).toContain('npm install @opentelemetry/api');
});

test('a thread on which the module fails says so, and works untraced', async () => {
  const { stdout, stderr } = await runInstalled(
    ['@opentelemetry'],
    `import { isMainThread } from 'node:worker_threads';
     import { defineIsolate, run } from 'skerry';
     import { instrument } from 'skerry/otel';
     if (isMainThread) instrument(new URL('missing.mjs', import.meta.url), { shutdown() {} });
     const echo = defineIsolate(import.meta.url, 'echo', () => ({ say: (text) => text }));
     await run(async (system) => console.log(await system.spawn(echo).call.say('hello')));`,
  );
  expect(stdout).toBe('hello\n');
  expect(stderr).toMatch(/a thread goes untraced, because .*missing\.mjs/);
});

test('bad arguments, and a call that comes too late, are refused', async () => {
  const sdk = { shutdown() {} };
  expect(() => instrument('telemetry.js', sdk)).toThrow(/import\.meta\.url/);
  expect(() => instrument(import.meta.url, {})).toThrow(/shutdown method/);
  await createSystem().shutdown();
  expect(() => instrument(import.meta.url, sdk)).toThrow(/came after a system was created/);
});

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test, vi } from 'vitest';
import { binary, skerry } from '../cli/skerry.fixture.js';
import { PATIENTLY, summaryOf } from './inspector.fixture.js';

const program = (name) => fileURLToPath(new URL(`programs/${name}`, import.meta.url));

/** Starts Node, and waits for the inspector's URL on one of its outputs. */
async function start(args, stream) {
  const child = spawn(process.execPath, args);
  onTestFinished(() => void child.kill('SIGKILL'));
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].on('data', (text) => {
      output[name] += text;
    });
  }
  const ended = once(child, 'close').then(([code]) => code);
  const url = await vi.waitUntil(() => /http:\S+(?=\n)/.exec(output[stream])?.[0], PATIENTLY);
  return { child, output, url, ended };
}

test('an open connection does not keep a finished program alive', async () => {
  const { child, url, ended } = await start([program('ends.js')], 'stdout');
  const socket = connect(Number(new URL(url).port), '127.0.0.1').on('error', () => {});
  await once(socket.resume(), 'connect');
  await summaryOf(url);
  child.stdin.end();
  expect(await ended).toBe(0);
});

test('keepAlive keeps it alive until the inspector is closed', async () => {
  const { child, url, output, ended } = await start([program('ends.js'), 'keep'], 'stdout');
  child.stdin.end();
  await expect.poll(() => output.stdout, PATIENTLY).toContain('finished');
  await expect.poll(async () => (await summaryOf(url)).verdict.is, PATIENTLY).toBe('clear');
  expect((await summaryOf(url)).totals.isolates).toBe(1);
  child.kill('SIGTERM');
  expect(await ended).toBe(0);
});

test('under run --ui a failure is shown, and still printed and told by the exit code', async () => {
  const { child, url, output, ended } = await start(
    [binary, 'run', program('fails.js'), '--ui', 'a', '--ui'],
    'stderr',
  );
  await expect.poll(async () => (await summaryOf(url)).failures, PATIENTLY).toMatchObject([{ isolate: 'frail' }]);
  child.stdin.end();
  expect(await ended).toBe(1);
  expect(output).toEqual({ stdout: 'a,--ui\n', stderr: expect.stringContaining('"frail" failed') });
});

test.each([
  ['demo supervision --ui', 'cedar'],
  ['demo --ui', 'merger'],
])('%s serves the demo', async (line, name) => {
  const { url } = await start([binary, ...line.split(' ')], 'stderr');
  const working = async () => (await summaryOf(url)).rows.filter(({ handled }) => handled > 0).map((row) => row.name);
  await expect.poll(working, PATIENTLY).toContain(name);
});

test('demo words --ui ends if there is nothing to count', async () => {
  expect(await skerry(['demo', 'words', 'absent', '--ui'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('absent'),
  });
});

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { binary, folderOf, root, skerry } from './skerry.fixture.js';

const PARTS = `
  import { defineIsolate } from 'skerry';
  export const part = defineIsolate(import.meta.url, 'part', (self, { out, hangs } = {}) => {
    setInterval(() => {}, 1000);
    out?.attach(self.events);
    self.receive(() => { throw new Error('broken'); });
    self.onStop(() => { console.log('hook'); return hangs && new Promise(() => {}); });
    return { wait: (gate) => void Atomics.wait(gate, 0, 0) };
  });`;

/** Sends each signal once the program has printed the text before it. */
async function runWith(program, steps = []) {
  const imports = "import { createSystem, run } from 'skerry'; import { part } from './parts.mjs';";
  const cwd = folderOf({ 'parts.mjs': PARTS, 'app.mjs': imports + program });
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(root, join(cwd, 'node_modules/skerry'), 'junction');
  const child = spawn(process.execPath, [binary, 'run', 'app.mjs', '--threads', '1'], { cwd });
  onTestFinished(() => void child.kill('SIGKILL'));
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].on('data', (text) => {
      output[name] += text;
      if (steps.length > 0 && output[name].includes(steps[0][0])) child.kill(steps.shift()[1]);
    });
  }
  const [code, signal] = await once(child, 'close');
  return { ending: code ?? signal, ...output };
}

test.each([
  ['SIGINT', 130, ''],
  ['SIGTERM', 143, 'setInterval(() => {}, 1000);'],
])('%s drains every system, and the waits that it cuts are no crash', async (signal, ending, more) => {
  const program = `${more}
    const other = createSystem();
    await other.spawn(part).ready;
    void other.open().events.last();
    await run(async (system) => {
      const out = system.open();
      await system.spawn(part, { out: out.channel }).ready;
      console.log('ready');
      await out.events.last();
    });`;
  expect(await runWith(program, [['ready', signal]])).toEqual({ ending, stdout: 'ready\nhook\nhook\n', stderr: '' });
});

test('a second signal ends the process at once', async () => {
  const program = "await createSystem().spawn(part, { hangs: true }).ready; console.log('ready');";
  const steps = [
    ['ready', 'SIGTERM'],
    ['hook', 'SIGINT'],
  ];
  expect(await runWith(program, steps)).toMatchObject({ ending: 'SIGINT', stderr: '' });
});

test('a program with a listener of its own keeps control', async () => {
  const program = `
    process.once('SIGTERM', () => setImmediate(async () => {
      await system.spawn(part).ready;
      await system.shutdown();
    }));
    const system = createSystem();
    await system.spawn(part).ready;
    console.log('ready');`;
  expect(await runWith(program, [['ready', 'SIGTERM']])).toEqual({
    ending: 0,
    stdout: 'ready\nhook\nhook\n',
    stderr: '',
  });
});

test.each([
  ['', 1],
  ['process.exitCode = 7;', 7],
  ['system.failures.subscribe(() => {});', 0],
])('a failure after %j gives exit code %i', async (line, ending) => {
  const program = `await run((system) => { ${line} system.spawn(part).channel.send(1); });`;
  expect(await runWith(program)).toMatchObject({ ending });
});

test('a blocked thread is printed, and is no failure', async () => {
  const program = `
    const gate = new Int32Array(new SharedArrayBuffer(4));
    process.on('SIGTERM', () => Atomics.notify(gate, 0));
    await run((system) => system.spawn(part, undefined, { name: 'slow' }).call.wait(gate), { blockedTimeout: 200 });`;
  const result = await runWith(program, [['"slow" has blocked', 'SIGTERM']]);
  expect(result).toMatchObject({ ending: 0, stderr: expect.stringContaining('ERR_THREAD_BLOCKED') });
});

test('demo supervision brings back an isolate, then a thread, and ends', async () => {
  const { code, stdout, stderr } = await skerry(['demo', 'supervision']);
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  const rows = [...stdout.matchAll(/thread (\d+) +jobs (\d) +restarts (\d)/g)];
  expect(rows.map(([, , jobs, restarts]) => jobs + restarts).join(' ')).toBe('10 10 10 11 20 20 12 11 30');
  expect(rows[6][1]).not.toBe(rows[0][1]);
  expect(rows[8][1]).toBe(rows[2][1]);
});

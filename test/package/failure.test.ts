import { execFile, spawnSync } from 'node:child_process';
import { existsSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, test } from 'vitest';
import { createProject, printed } from './project.js';

const project = createProject({ fixtures: 'failure' });
const MIB = 2 ** 20;
const range = (length) => Array.from({ length }, (_, n) => n);

async function reportOf(file, args = [], flags = []) {
  const result = await project.node(file, args, flags);
  expect(result).toMatchObject({ code: 0, stderr: '' });
  return JSON.parse(result.stdout);
}

// npm's `node` package links the binary out of a package for the platform, where the headers stay.
const prefix = join(realpathSync(process.execPath), '../..');
const platformPackage = join(prefix, `node_modules/node-${process.platform}-${process.arch}`);
const headers = join(existsSync(platformPackage) ? platformPackage : prefix, 'include/node');
const compiler = process.env.CXX ?? 'c++';
const canCompile = existsSync(join(headers, 'node.h')) && spawnSync(compiler, ['--version']).status === 0;

// The flood mostly waits, so the others run beside it.
describe.concurrent('failure, on the installed package', () => {
  test('memory levels off with three fast producers and one slow isolate', async () => {
    const { samples, handled } = await reportOf('flood.js');
    const peak = (part, key) => Math.max(...part.map((sample) => sample[key]));
    expect(handled).toBeGreaterThan(4096);
    // The mark, and an event in the hands of each isolate.
    expect(peak(samples, 'waiting')).toBeLessThanOrEqual(4096 + 16);
    expect(peak(samples, 'rss') - peak(samples.slice(0, samples.length / 2), 'rss')).toBeLessThan(64 * MIB);
  });

  test('heaps and ports return to their start after 100,000 isolates, calls and attachments', async () => {
    const { before, after } = await reportOf('leaks.js', [], ['--expose-gc']);
    expect(after.completed).toBe(100_000);
    after.threads.forEach(({ bytes, ports }, thread) => {
      // About 20 bytes for each isolate: less than any object takes.
      expect(bytes - before.threads[thread].bytes).toBeLessThan(2 * MIB);
      expect(ports).toBe(before.threads[thread].ports);
    });
  });

  test('a stop answers 100 outstanding calls', async () => {
    expect(await reportOf('pending-calls.js')).toEqual({ reason: 'stopped', outcomes: range(100) });
  });

  test('a stop that reaches its deadline rejects the calls that are left', async () => {
    const outcomes = [...range(50), ...Array(50).fill('ERR_ISOLATE_EXITED')];
    expect(await reportOf('pending-calls.js', ['50'])).toEqual({ reason: 'killed', outcomes });
  });

  test('the events behind a crash are handled after the restart', async () => {
    expect(await reportOf('crash.js')).toEqual({ seen: [3, 4, 5], lost: 'bad' });
  });

  test('an isolate past its heap limit fails as out of memory, and the process lives', async () => {
    expect(await reportOf('heap.js')).toEqual({
      call: 'ERR_ISOLATE_EXITED',
      code: 'ERR_THREAD_DIED',
      message: expect.stringMatching(/out of memory(?!.*--max-old-space-size)/),
      neighbour: 'alive',
    });
  });

  test('a warning and the error say so when --max-old-space-size overrides the limit', async () => {
    expect(await project.node('heap.js', [], ['--max-old-space-size=32'])).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/out of memory.*--max-old-space-size=32.*"alive"/),
      stderr: expect.stringContaining('--max-old-space-size=32 overrides resourceLimits'),
    });
  });

  test.each([
    ['an endless loop', 'spin'],
    ['a blocking native call', 'block'],
  ])('shutdown settles, and names an isolate in %s', async (_, how) => {
    expect(await reportOf('stuck.js', [how])).toEqual({
      reports: [{ isolate: 'stuck', code: 'ERR_STOP_TIMEOUT', message: expect.stringContaining('"stuck"') }],
      wasBlocked: how === 'block',
      exit: { reason: 'killed' },
    });
  });

  test.each(['return', 'throw', 'exit', 'spin'])('three lines logged before a %s appear in order', async (ending) => {
    expect(await project.node('logs.js', [ending])).toEqual(printed('one', 'two', 'three'));
  });

  test('an async onStop finishes once on completion, stop and shutdown', async () => {
    expect(await project.node('clean-up.js')).toEqual(printed('seal completed', 'stop stopped', 'shutdown stopped'));
  });

  test("an aborted call fires its method's signal or never runs, and spares the others", async () => {
    expect(await reportOf('cancel.js')).toEqual({
      outcomes: ['before', 'nor this', 'not this', 'after'],
      seen: ['before', 'ERR_CALL_CANCELLED', 'after'],
    });
  });

  if (!canCompile && process.env.CI !== 'true') {
    process.stderr.write(`The native addon test was left out: it needs ${compiler} and ${headers}/node.h\n`);
    return;
  }

  test('an addon that cannot load twice fails once, with its name and a way out that works', async () => {
    const linking = process.platform === 'darwin' ? ['-undefined', 'dynamic_lookup'] : [];
    const args = ['-std=c++20', '-shared', '-fPIC', ...linking, `-I${headers}`, 'once.cc', '-o', 'once.node'];
    await promisify(execFile)(compiler, args, { cwd: project.folder });
    const explained = expect.stringMatching(/once\.node.*placement: 'main'/s);
    expect(await reportOf('addon.js')).toEqual({
      errors: [explained, explained],
      failed: ['native', 'importer'],
      setups: 1,
      answer: 42,
    });
  });
});

import { execFile } from 'node:child_process';
import { pbkdf2, pbkdf2Sync, subtle } from 'node:crypto';
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { setInterval as every, scheduler, setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { defineTask, emitter } from 'skerry';
import { expect, onTestFinished, test, vi } from 'vitest';
import { define, inIsolate, open } from './system.fixture.js';

const HOUR = 3_600_000;

test.each([
  ['setTimeout', () => new Promise((resolve) => setTimeout(resolve, HOUR))],
  ['a promisified setTimeout', () => promisify(setTimeout)(HOUR)],
  ['timers/promises', () => sleep(HOUR)],
  ['scheduler.wait', () => scheduler.wait(HOUR)],
  ['AbortSignal.timeout', () => once(AbortSignal.timeout(HOUR), 'abort').then(() => {})],
  [
    'an interval of timers/promises',
    async () => {
      let count = 0;
      for await (const _ of every(HOUR / 4)) if (++count === 4) break;
    },
  ],
])('%s is virtual in an isolate', async (_, wait) => {
  const system = open({ callTimeout: Infinity });
  await inIsolate(system, wait);
  expect(system.now).toBe(HOUR);
});

test('timers can be cleared, refreshed and aborted, and advance stops on the millisecond', async () => {
  const system = open();
  const log = [];
  const note = (what) => log.push(`${what} ${system.now}`);
  await inIsolate(system, () => {
    clearTimeout(setTimeout(note, 5, 'cleared'));
    clearTimeout(Number(setTimeout(note, 5, 'cleared by number')));
    clearImmediate(setImmediate(note, 'cleared immediate'));
    const late = setTimeout(note, 30, 'refreshed');
    setTimeout(() => late.refresh(), 20);
    const interval = setInterval(note, 40, 'interval');
    setTimeout(clearInterval, 100, interval);
    sleep(HOUR, 0, { signal: AbortSignal.timeout(7) }).catch((error) => note(error.name));
  });
  await system.advance(49);
  expect([log, system.now]).toEqual([['AbortError 7', 'interval 40'], 49]);
  await system.advance(HOUR);
  expect(log.slice(2)).toEqual(['refreshed 50', 'interval 80']);
});

test("the test's own timers are real, and a runner's fake ones stop nothing", async () => {
  const system = open();
  await sleep(2);
  expect(system.now).toBe(0);
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const other = open();
  await inIsolate(other, () => new Promise((resolve) => setTimeout(resolve, 500)));
  expect(other.now).toBe(500);
});

test('two systems keep their own time', async () => {
  const systems = [open(), open()];
  await Promise.all(systems.map((system, index) => inIsolate(system, () => sleep(100 + index))));
  expect(systems.map(({ now }) => now)).toEqual([100, 101]);
});

test("a newer, idle system does not run out the deadline of a wait for an older one's work", async () => {
  const [older] = [open(), open()];
  const answers = emitter();
  const answer = answers.next({ timeout: 1000 });
  inIsolate(older, () => 'in time').then((value) => answers.emit(value));
  expect(await answer).toBe('in time');
});

test.each([
  ['a file', () => readFile(new URL(import.meta.url))],
  ['crypto', () => promisify(pbkdf2)('a', 'b', 20_000, 8, 'sha256')],
  ['web crypto', () => subtle.digest('SHA-256', new Uint8Array(2 ** 22))],
  ['zlib', () => promisify(gzip)(Buffer.alloc(2 ** 22))],
])('the clock waits for %s', async (_, work) => {
  const system = open();
  await inIsolate(system, async () => {
    pbkdf2Sync('a', 'b', 1, 8, 'sha256');
    await work();
    await sleep(1000);
  });
  expect(system.now).toBe(1000);
});

test('the clock does not jump past a child process or a request, and a silent server still times out', async () => {
  const system = open();
  const server = createServer((request, response) => request.url === '/' && setTimeout(() => response.end('hi'), 5));
  onTestFinished(() => void server.close().closeAllConnections());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${server.address().port}/`;
  const child = await inIsolate(system, () => promisify(execFile)(process.execPath, ['-p', '1 + 1']));
  expect(child.stdout).toContain('2');
  expect(await inIsolate(system, async () => (await fetch(url)).text())).toBe('hi');
  const silent = () => fetch(`${url}silent`, { signal: AbortSignal.timeout(30) }).catch((error) => error.name);
  expect(await inIsolate(system, silent)).toBe('TimeoutError');
});

test('a timer fires although an isolate never rests', async () => {
  const system = open();
  const ref = system.spawn(
    define((self) => {
      self.receive(() => self.later(0));
      self.later(0);
    }),
  );
  expect(await inIsolate(system, () => sleep(2, 'woke'))).toBe('woke');
  system.probe(system.deadLetters);
  await ref.kill();
});

test('an unreferenced timer fires for a test that waits', async () => {
  const system = open();
  const ref = system.spawn(define((self) => void setTimeout(() => self.stop(), HOUR).unref()));
  expect(await ref.exited).toEqual({ reason: 'stopped' });
});

test('offload runs inline, in virtual time, and can time out', async () => {
  const system = open();
  const seen = vi.fn();
  const slow = defineTask(import.meta.url, 'slow', async (delay) => {
    seen(await sleep(delay, delay));
    return system.now;
  });
  expect(await system.offload(slow, 2000)).toBe(2000);
  await expect(system.offload(slow, HOUR)).rejects.toMatchObject({ code: 'ERR_CALL_TIMEOUT' });
  await system.advance(HOUR);
  expect(seen.mock.calls).toEqual([[2000]]);
  const exits = defineTask(import.meta.url, 'exits', () => process.exit(3));
  await expect(system.offload(exits, 0)).rejects.toMatchObject({ code: 'ERR_THREAD_DIED' });
});

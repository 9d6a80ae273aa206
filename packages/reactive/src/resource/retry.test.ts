import { expect, test } from 'vitest';
import { scope } from '../scope/scope.js';
import { retry } from './index.js';
import { manualClock, manualLoad, turn } from './loads.fixture.js';

test('waits longer each time, up to the cap, less the jitter', async () => {
  const clock = manualClock(0.5);
  const promise = retry(({ attempt }) => (attempt < 5 ? Promise.reject(attempt) : 'done'), {
    attempts: 5,
    maxDelay: 500,
  });
  await turn();
  for (const delay of [75, 150, 300, 375]) {
    expect(clock.delays()).toEqual([delay]);
    await clock.fire();
  }
  expect(await promise).toBe('done');
});

test('rejects with the last error, or the first that fails the test', async () => {
  const body = ({ attempt }) => Promise.reject(attempt);
  await expect(retry(body, { delay: 0 })).rejects.toBe(3);
  await expect(retry(body, { delay: 0, when: (error) => error < 2 })).rejects.toBe(2);
});

test('an abort ends the wait', async () => {
  const clock = manualClock();
  const controller = new AbortController();
  const promise = retry(() => Promise.reject(1), { signal: controller.signal });
  await turn();
  controller.abort('stop');
  await expect(promise).rejects.toBe('stop');
  expect(clock.delays()).toEqual([]);
});

test('the end of its scope aborts the attempt', async () => {
  const { load, calls } = manualLoad();
  const owner = scope();
  const promise = owner.run(() => retry(load));
  owner.dispose();
  await expect(promise).rejects.toThrow('ERR_DISPOSED');
  await expect(owner.run(() => retry(load))).rejects.toThrow('ERR_DISPOSED');
  expect(calls.map((call) => call.signal.aborted)).toEqual([true]);
});

test.each([{ attempts: 0 }, { attempts: Infinity }, { delay: -1 }, { factor: 0 }, { jitter: 2 }])(
  'refuses %o',
  (bad) => {
    expect(() => retry(() => 1, bad)).toThrow('ERR_INVALID_ARGUMENT');
  },
);

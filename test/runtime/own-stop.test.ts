import { createSystem } from 'skerry';
import { afterAll, expect, test } from 'vitest';
import { lateQuitter, stopsAsItFails, stuckHook } from './isolates/own-stop.js';

// Only a pool thread lets an isolate that stops itself skip the rounds of a full stop.
const onPoolThread = { placement: 0 };
const system = createSystem({ threads: 1 });
system.failures.subscribe(() => {});
system.deadLetters.subscribe(() => {});
afterAll(() => system.shutdown());

test('an isolate that stops itself exits even if that run was about to restart', async () => {
  const ref = system.spawn(stopsAsItFails, undefined, { ...onPoolThread, onFailure: 'restart' });
  ref.channel.send(1);
  expect((await ref.exited).reason).toMatch(/stopped|failed/);
});

test('an isolate that stops itself answers a call that it had not read yet', async () => {
  // A thread that was held up for long reads its links first anyway, so only the quick rounds test anything.
  for (let round = 0; round < 1000; round++) {
    const words = new Int32Array(new SharedArrayBuffer(8));
    const ref = system.spawn(lateQuitter, words, onPoolThread);
    ref.channel.send(1);
    await Atomics.waitAsync(words, 0, 0).value;
    const answer = ref.call.answer();
    Atomics.store(words, 1, 1);
    Atomics.notify(words, 1);
    expect([await answer, await ref.exited]).toEqual([42, { reason: 'stopped' }]);
  }
});

test('an isolate that stops itself is killed at the deadline if a hook never ends', async () => {
  const failure = system.failures.filter(({ isolate }) => isolate === 'stuck').next();
  const ref = system.spawn(stuckHook, undefined, { ...onPoolThread, name: 'stuck' });
  ref.channel.send(1);
  expect(await ref.exited).toEqual({ reason: 'killed' });
  expect(await failure).toMatchObject({ error: { code: 'ERR_STOP_TIMEOUT' } });
});

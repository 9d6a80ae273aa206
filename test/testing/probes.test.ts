import { emitter } from 'skerry';
import { createTestSystem } from 'skerry/testing';
import { expect, test } from 'vitest';
import { define, open } from './system.fixture.js';

test('a probe gives each event once, and next leaves those that do not match', async () => {
  const probe = open().probe();
  probe.channel.attach([1, 2, 3, 4]);
  expect(await probe.next((n) => n > 2)).toBe(3);
  expect(await Promise.all([probe.take(2), probe.next()])).toEqual([[1, 2], 4]);
  expect(probe.received).toEqual([1, 2, 3, 4]);
});

test('a wait that nothing can end says what came, with the seed and the line', async () => {
  const probe = open({ seed: 7 }).probe();
  probe.channel.send('only');
  const error = await probe.take(3).catch((thrown) => thrown);
  expect(error.message).toMatch(/^ERR_STALLED: .*2 of the 3 events.*seed 7.*\[ 'only' \]/);
  expect(error.stack).toContain('probes.test.ts');
});

test("a probe waits for the test's own timer", async () => {
  const probe = open().probe();
  setTimeout(() => probe.channel.send('late'), 5);
  expect(await probe.next()).toBe('late');
});

test('an interval does not keep a hopeless wait going for ever', async () => {
  const system = open();
  const probe = system.probe();
  system.spawn(define(() => void setInterval(() => {}, 10)));
  await expect(probe.next()).rejects.toMatchObject({ code: 'ERR_SIMULATION_ENDLESS' });
});

test("a source's error comes in its turn, and then its end", async () => {
  const source = emitter();
  const probe = open().probe(source);
  source.emit(1);
  source.error(new Error('broken'));
  source.end();
  expect(await probe.next()).toBe(1);
  await expect(probe.next()).rejects.toThrow('broken');
  await expect(probe.next()).rejects.toMatchObject({ code: 'ERR_STREAM_ENDED' });
});

test('other hopeless waits reject too', async () => {
  await expect(open().open().events.last()).rejects.toMatchObject({ code: 'ERR_STALLED' });
});

test('inspect shows the simulated threads', async () => {
  const system = open();
  await system.spawn(
    define(() => {}),
    undefined,
    { name: 'seen', placement: 'dedicated' },
  ).ready;
  const { isolates, threads } = await system.inspect();
  expect(isolates).toMatchObject([{ name: 'seen', state: 'running' }]);
  expect(threads.find(({ id }) => id === isolates[0].thread)).toMatchObject({ kind: 'dedicated', isAnswering: true });
  expect(system.now).toBe(0);
});

test.each([
  () => createTestSystem({ routing: 'relay' }),
  () => createTestSystem({ seed: -1 }),
  () => createTestSystem(null),
  () => open().advance(Number.NaN),
  () => open().probe([]),
  () => open().probe().take(),
  () => open().probe().next('text'),
])('bad input is refused: %s', (misuse) => {
  expect(misuse).toThrow(/ERR_INVALID_ARGUMENT/);
});

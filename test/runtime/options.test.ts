import { createSystem } from 'skerry';
import { afterAll, expect, test } from 'vitest';
import { keeper } from '../promises/isolates/overload.js';

const system = createSystem({ threads: 1 });
afterAll(() => system.shutdown());

const refusal = (word) =>
  expect.objectContaining({
    code: 'ERR_INVALID_ARGUMENT',
    message: expect.stringContaining(word),
  });

async function expectNoTrace(word, context, options) {
  expect(() => context.spawn(keeper, undefined, { name: 'refused', ...options })).toThrow(refusal(word));
  expect(await system.lookup(keeper, 'refused')).toBeUndefined();
}

test.each([
  ['mailbox', 100],
  ['mailbox', null],
  ['limt', { limt: 5 }],
  ...[0, 1.5, '5', Number.NaN, Infinity, 33_554_433].map((limit) => ['limit', { limit }]),
  ['highWaterMark', { highWaterMark: 0 }],
  ['highWaterMark', { highWaterMark: 6, limit: 5 }],
  ['overflow', { overflow: 'drop' }],
  ['overflow', { overflow: 'toString' }],
])('spawn and open refuse the %s in %o', async (word, mailbox) => {
  await expectNoTrace(word, system, { mailbox });
  expect(() => system.open(mailbox)).toThrow(refusal(word));
});

test.each([
  ['restart', 3],
  ['restart', null],
  ['retries', { retries: 3 }],
  ...[-1, 0.5, '3'].map((max) => ['max', { max }]),
  ['within', { within: -1 }],
  ['minDelay', { minDelay: Infinity }],
  ['minDelay', { minDelay: 20, maxDelay: 10 }],
  ['maxDelay', { maxDelay: 2 ** 31 }],
])('spawn and group refuse the %s in %o', async (word, restart) => {
  await expectNoTrace(word, system, { onFailure: 'restart', restart });
  expect(() => system.group({ strategy: 'one-for-all', restart })).toThrow(refusal(word));
});

test.each([
  ['onFailure', { onFailure: 'retry' }],
  ['onFailure', { restart: { max: 1 } }],
  ['maxOldGenerationSizeMb', { placement: 'dedicated', resourceLimits: { maxOldGenerationSizeMb: -1 } }],
  ['heapMb', { placement: 'dedicated', resourceLimits: { heapMb: 64 } }],
])('spawn refuses the %s in %o', (word, options) => expectNoTrace(word, system, options));

test.each([
  ['onFailure', { onFailure: 'stop' }],
  ['restart', { restart: { max: 1 } }],
])('a member of a group has no %s of its own', (word, options) =>
  expectNoTrace(word, system.group({ strategy: 'one-for-all' }), options),
);

test.each([
  ['group', () => system.group()],
  ['strategy', () => system.group({})],
  ['strategy', () => system.group({ strategy: 'one-for-one' })],
  ['daemon', () => system.open({ daemon: 'yes' })],
  ['deadline', () => system.shutdown({ deadline: 5 })],
  ['options', () => system.shutdown(5000)],
])('a bad %s is refused, and the system goes on', async (word, action) => {
  expect(action).toThrow(refusal(word));
  expect(await system.spawn(keeper, undefined, { placement: 'main' }).call.echo(1)).toBe(1);
});

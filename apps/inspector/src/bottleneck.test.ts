import { expect, test } from 'vitest';
import { findBottleneck } from './bottleneck.js';
import { measure } from './sample.js';

/** The verdict after one second. An isolate is `[busy milliseconds, queued, handled]`; a pair is `'from to kind'`. */
async function verdictOf(loads, pairs = [], thread = {}, concurrencies = new Map()) {
  const isolates = Object.entries(loads).map(([id, [busyTime, queued, handled]]) => {
    return { id, name: id, thread: 1, state: 'running', restarts: 0, busyTime, queued, handled };
  });
  const traffic = pairs
    .map((pair) => pair.split(' '))
    .map(([from, to, kind]) => ({ from, to, events: 0, calls: 0, [kind]: 9 }));
  const threads = [{ id: 1, utilization: 0.1, isAnswering: true, ...thread }];
  const start = await measure({ threads, isolates: [], traffic: [], concurrencies }, 0, undefined);
  return Object.values(findBottleneck(await measure({ threads, isolates, traffic, concurrencies }, 1000, start))).join(
    ' ',
  );
}

test('a longer queue ahead of the busy stage does not mislead', async () => {
  expect(await verdictOf({ a: [10, 1e6, 50], b: [990, 16, 50] }, ['a b events'])).toBe('busy b');
});

test('a caller that waits is passed over, also in a cycle', async () => {
  expect(await verdictOf({ a: [1000, 900, 50], b: [950, 1, 50] }, ['a b calls', 'b a calls'])).toBe('busy b');
});

test('a quick callee, or a receiver that keeps up, is not blamed', async () => {
  const loads = { a: [1000, 900, 50], b: [50, 1, 50], c: [850, 1, 50] };
  expect(await verdictOf(loads, ['a b calls', 'a c events'])).toBe('busy a');
});

test('on a full thread it is the busiest one that has a queue', async () => {
  expect(await verdictOf({ a: [300, 900, 50], b: [600, 20, 50] }, [], { utilization: 1 })).toBe('crowded b');
});

test('a concurrent isolate is blamed only once it is full', async () => {
  const concurrencies = new Map([['a', 500]]);
  expect(await verdictOf({ a: [1000, 200, 50] }, [], {}, concurrencies)).toBe('clear');
  expect(await verdictOf({ a: [1000, 600, 50] }, [], {}, concurrencies)).toBe('busy a');
});

test('a standing queue is followed to its end', async () => {
  expect(await verdictOf({ a: [0, 900, 0], b: [0, 200, 0] }, ['a b events'])).toBe('stalled b');
});

test('a thread that is stuck in unknown code is named', async () => {
  expect(await verdictOf({}, [], { utilization: 1, isAnswering: false })).toBe('silent 1');
});

test('light work, a burst and a lone long wait are no bottleneck', async () => {
  expect(await verdictOf({ a: [200, 1, 50], b: [300, 500, 1e5], c: [1000, 1, 0] })).toBe('clear');
});

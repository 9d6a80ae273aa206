import { setImmediate } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { batch, computed, effect, signal } from '../signal/index.js';
import { list } from './index.js';
import { isList, ListFeed } from './internal.js';
import { insert, range, recordDeltas, remove, replay } from './replay.fixture.js';

const even = (n) => n % 2 === 0;

test.each([
  ['mapItems', (l) => l.mapItems((n) => n + 1), (l) => l.insert(1, 2), [[insert(3, 1)]]],
  ['filter, of a kept item', (l) => l.filter(even), (l) => l.removeAt(3), [[remove(4, 1)]]],
  ['filter, of another', (l) => l.filter(even), (l) => l.removeAt(0), []],
  ['slice', (l) => l.slice(1, 3), (l) => l.removeAt(1), [[remove(2, 0), insert(4, 1)]]],
  ['set', (l) => l, (l) => l.set([2, 3, 4, 5]), [[remove(1, 0), insert(5, 3)]]],
  ['set, to the same items', (l) => l, (l) => l.set([1, 2, 3, 4]), []],
])('the deltas of %s', (_, view, edit, expected) => {
  const source = list([1, 2, 3, 4]);
  const log = recordDeltas(view(source));
  edit(source);
  expect(log).toEqual(expected);
});

test.each([
  ['mapItems', (n) => n + 1, 1],
  ['filter', even, 1],
  ['flatMapItems', (n) => [n, n], 1],
  ['takeWhile', (n) => n >= 0, 1],
  ['dropWhile', (n) => n < 70_000, 1],
  // The tree's shape is random; a depth of 100 is far less likely than a hardware fault.
  ['sorted', (a, b) => b - a, 100],
])('one edit to 100,000 items costs %s few calls, and builds no array', (name, body, most) => {
  let calls = 0;
  const source = list(range(100_000));
  const view = source[name]((a, b) => {
    calls++;
    return body(a, b);
  });
  recordDeltas(view);
  for (const edit of [() => source.insert(50_000, 8), () => source.setAt(9, 90_000)]) {
    calls = 0;
    edit();
    expect(calls).toBeGreaterThan(0);
    expect(calls).toBeLessThanOrEqual(most);
  }
  calls = 0;
  source.removeAt(5);
  expect([calls, source.cell.value, view.cell.value]).toEqual([0, undefined, undefined]);
});

test('an effect sees a list, its views and a computed change together, once for a batch', () => {
  const source = list([1, 2]);
  const evens = source.filter(even);
  const sum = computed(() => source.get().reduce((a, b) => a + b));
  const seen = [];
  effect(() => void seen.push([evens.get(), source.size.get(), sum.get()]));
  batch(() => {
    source.push(4);
    source.removeAt(0);
  });
  expect(seen).toEqual([
    [[2], 2, 3],
    [[2, 4], 2, 6],
  ]);
});

test('a batch that ends where it began leaves the same array', () => {
  const source = list([1]);
  const before = source.get();
  batch(() => {
    source.push(2);
    source.removeAt(1);
  });
  expect(source.get()).toBe(before);
});

test('a subscriber that joins in a batch hears only what follows', () => {
  const source = list([1]);
  const early = recordDeltas(source);
  const late = batch(() => {
    source.push(2);
    const log = recordDeltas(source);
    source.push(3);
    return log;
  });
  expect([early, late]).toEqual([[[insert(2, 1), insert(3, 2)]], [[insert(3, 2)]]]);
});

test('a view is lazy, and does not track what its function reads', () => {
  const factor = signal(2);
  const project = vi.fn((n) => n * factor.get());
  const source = list([1]);
  const view = source.mapItems(project);
  source.push(2);
  expect(project).not.toHaveBeenCalled();
  view.subscribe(() => {});
  expect([view.get(), source.isWired, factor.isWired]).toEqual([[2, 4], true, false]);
});

test('the log is bounded, and readers that it left behind redo only what differs', () => {
  const source = list(range(5));
  const project = vi.fn((n) => -n);
  const view = source.mapItems(project);
  const log = recordDeltas(source);
  view.get();
  project.mockClear();
  batch(() => {
    for (let i = 1; i <= 10_000; i++) source.setAt(2, i);
  });
  expect(source.store.log.length).toBeLessThanOrEqual(2048);
  expect(log).toEqual([[{ kind: 'update', index: 2, value: 10_000, previous: 2 }]]);
  expect([view.get()[2], project.mock.calls]).toEqual([-10_000, [[10_000]]]);
});

test('a list grows and shrinks through several levels of its tree', () => {
  const source = list();
  const log = recordDeltas(source.sorted((a, b) => a - b));
  const model = [];
  for (let i = 0; i < 3000; i++) {
    source.insert((i * 7919) % (model.length + 1), i);
    model.splice((i * 7919) % (model.length + 1), 0, i);
  }
  while (model.length > 10) {
    source.removeAt(104_729 % model.length);
    model.splice(104_729 % model.length, 1);
  }
  expect(source.get()).toEqual(model);
  expect(replay([], log.flat())).toEqual(model.toSorted((a, b) => a - b));
});

test('an item that failed is tried again on the next change', () => {
  let isBroken = false;
  const source = list([1]);
  const view = source.mapItems((n) => {
    if (isBroken) throw new Error('broken');
    return n;
  });
  const log = recordDeltas(view);
  isBroken = true;
  source.push(2);
  expect(() => view.get()).toThrow('broken');
  isBroken = false;
  source.push(3);
  expect([log.length, log[0], replay([1], log[1])]).toEqual([2, 'broken', [1, 2, 3]]);
});

test('sorted moves an item that was mutated and put back', () => {
  const [a, b] = [{ rank: 1 }, { rank: 2 }];
  const source = list([a, b]);
  const view = source.sorted((x, y) => x.rank - y.rank);
  view.get();
  a.rank = 3;
  source.removeAt(0);
  source.insert(0, a);
  expect(view.get()).toEqual([b, a]);
});

test('a view is collected once nothing observes it', async () => {
  const source = list([1]);
  const reference = (() => {
    const payload = { amount: 1 };
    const view = source.mapItems((n) => n + payload.amount).slice(0);
    view.deltas.subscribe(() => {}).dispose();
    return new WeakRef(payload);
  })();
  await setImmediate();
  globalThis.gc();
  expect([reference.deref(), source.isWired]).toEqual([undefined, false]);
});

test.each([
  (l) => l.insert(2, 0),
  (l) => l.removeAt(-1),
  (l) => l.setAt(0.5, 0),
  (l) => l.set(null),
  (l) => l.slice(Number.NaN),
  (l) => l.concat([1]),
  (l) => l.sorted(),
  (l) => l.flatMapItems((n) => n).get(),
  () => list(5),
])('bad input is refused and changes nothing: %s', (misuse) => {
  const source = list([1]);
  expect(() => misuse(source)).toThrow('ERR_INVALID_ARGUMENT');
  expect(source.get()).toEqual([1]);
});

test('a feed runs while a view of its list is observed', () => {
  const stop = vi.fn();
  const feed = new ListFeed(() => {
    feed.replace([1, 2]);
    return stop;
  });
  const seen = [];
  const onError = (error) => seen.push(error);
  const subscription = feed.list.filter(even).subscribe((items) => seen.push(items), { onError });
  feed.apply([insert(4, 2), remove(2, 1)]);
  expect(() => feed.apply([insert(6, 0), remove(0, 3)])).toThrow('ERR_INVALID_ARGUMENT');
  feed.fail('gone');
  feed.replace([4, 8]);
  expect(stop).not.toHaveBeenCalled();
  subscription.dispose();
  expect(seen).toEqual([[2], [4], 'gone', [4, 8]]);
  expect([stop.mock.calls.length, isList(feed.list), isList(signal([]))]).toEqual([1, true, false]);
});

import { expect, test } from 'vitest';
import { batch, bind, computed, dep, scope, signal } from '../index.js';
import { logOf } from './log.fixture.js';

const NUMERIC = { toRight: Number, toLeft: String };

test.each([
  [undefined, ['5', 5]],
  ['right', ['10', 10]],
  ['neither', ['5', 10]],
])('starts from the side that wins: %s', (wins, start) => {
  const [a, b] = [signal('5'), signal(10)];
  bind(a, b, { ...NUMERIC, wins });
  expect([a.get(), b.get()]).toEqual(start);
  b.set(50);
  expect(a.get()).toBe('50');
});

test.each([undefined, false])('never echoes (equals: %s)', (equals) => {
  const [a, b] = [signal(0, { equals }), signal(0, { equals })];
  bind(a, b, { toRight: (n) => n + 1, toLeft: (n) => n + 1 });
  a.set(10);
  expect([a.get(), b.get()]).toEqual([10, 11]);
  b.set(20);
  expect([a.get(), b.get()]).toEqual([21, 20]);
});

test('older listeners never see the sides disagree', () => {
  const [a, b] = [signal(1), signal(1)];
  const log = logOf(computed(() => `${a.get()}${b.get()}`));
  bind(a, b);
  a.set(2);
  b.set(3);
  expect(log).toEqual(['11', '22', '33']);
});

test("carries back a listener's correction", () => {
  const [a, b] = [signal(10), signal(10)];
  b.subscribe((n) => b.set(Math.min(n, 10)));
  bind(a, b);
  a.set(99);
  expect([a.get(), b.get()]).toEqual([10, 10]);
});

test('settles a conflict, catches up after a pause, and ends with its scope', () => {
  const [a, b] = [signal(1), signal(2)];
  const owner = scope(() => bind(a, b, { wins: 'right' }));
  batch(() => [b.set(4), a.set(3)]);
  expect(a.get()).toBe(4);
  owner.pause();
  a.set(5);
  expect(b.get()).toBe(4);
  owner.resume();
  owner.dispose();
  a.set(6);
  expect([b.get(), a.isWired]).toEqual([5, false]);
});

test('outlives a converter that throws', () => {
  const [a, b] = [signal('1'), signal(0)];
  bind(a, b, { toRight: JSON.parse, toLeft: String });
  expect(() => a.set('{')).toThrow(SyntaxError);
  a.set('2');
  expect(b.get()).toBe(2);
});

test('binds a dep and a custom source', () => {
  const source = signal(0, { onWire: () => source.set(8) });
  const half = signal(0);
  bind(source, dep(half, { get: (n) => n * 2, set: (n) => n / 2 }));
  expect(half.get()).toBe(4);
  half.set(5);
  expect(source.get()).toBe(10);
});

test('refuses bad input', () => {
  expect(() => bind(signal(1), 1)).toThrow('the right side');
  expect(() => bind(signal(1), signal(1), { wins: 'both' })).toThrow('wins');
  expect(() => bind(signal(1), signal(1), { toRight: String })).toThrow('toLeft');
});

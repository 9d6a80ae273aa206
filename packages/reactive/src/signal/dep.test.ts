import { expect, test } from 'vitest';
import { computed, dep, signal } from '../index.js';
import { logOf } from './log.fixture.js';

function box(submissive) {
  const left = signal(50);
  const width = signal(25);
  const center = dep(left, { get: (x) => x + width.get() / 2, set: (x) => x - width.get() / 2 });
  const right = dep(left, { get: (x) => x + width.get(), set: (x) => x - width.get(), submissive });
  return { left, width, center, right, edges: computed(() => `${left.get()}/${center.get()}/${right.get()}`) };
}

const TABLE = [
  ['right', 100, '75/87.5/100', '75/87.5/100'],
  ['width', 50, '50/75/100', '75/100/125'],
  ['center', 200, '175/200/225', '175/200/225'],
  ['width', 100, '150/200/250', '150/200/250'],
  ['left', 100, '100/150/200', '100/150/200'],
];

test.each([false, true])('pins the edge written last, observed or not (submissive: %s)', (submissive) => {
  const [observed, unobserved] = [box(submissive), box(submissive)];
  const log = logOf(observed.edges);
  const read = TABLE.map(([name, value]) => {
    observed[name].set(value);
    unobserved[name].set(value);
    return unobserved.edges.get();
  });
  const expected = TABLE.map((row) => row[submissive ? 3 : 2]);
  expect(read).toEqual(expected);
  expect(log).toEqual(['50/62.5/75', ...expected]);
});

test.each([
  [false, '75/100/125'],
  [true, '50/75/100'],
])('one write overrides submissive: %s', (submissive, expected) => {
  const { right, width, edges } = box(submissive);
  right.set(100, { submissive: !submissive });
  width.set(50);
  expect(edges.get()).toBe(expected);
});

test('updates, follows, and may own another dep', () => {
  const { left, right, width } = box(false);
  right.update((x) => x + 25);
  expect(left.get()).toBe(75);
  const wall = signal(300);
  dep(right, { get: (x) => x + 10, set: (x) => x - 10 }).follow(() => wall.get());
  wall.set(400);
  width.set(90);
  expect([left.get(), right.get()]).toEqual([300, 390]);
});

test('refuses bad input', () => {
  expect(() => dep(box().edges, { get: String, set: String })).toThrow('a writable signal');
  expect(() => dep(signal(1))).toThrow('the get option');
  expect(() => box('yes')).toThrow('submissive');
});

import { expect, test, vi } from 'vitest';
import { computed, effect, graphNode, scope, signal, until } from '../index.js';
import { logOf } from './log.fixture.js';
import { observedGraph } from './observed-graph.js';

//  a -> b -> c
//   \-------^
function triangle() {
  const a = signal(1, { name: 'a' });
  const b = computed(() => a.get() * 2, { name: 'b' });
  const c = computed(() => a.get() + b.get(), { name: 'c' });
  return { a, b, c };
}
const names = (nodes) => nodes.map((node) => node.name).sort();

test('reports names, depth, parents, and the observed children', () => {
  const { a, b, c } = triangle();
  c.get();
  expect([a, b, c].map((s) => graphNode(s).depth)).toEqual([0, 1, 2]);
  expect([names(graphNode(c).parents), graphNode(a).children]).toEqual([['a', 'b'], []]);
  logOf(c);
  expect(names(graphNode(a).children)).toEqual(['b', 'c']);
  const follower = signal(0);
  follower.follow(() => c.get());
  follower.get();
  expect(graphNode(follower).parents.map((node) => node === graphNode(c))).toEqual([true]);
  expect(() => graphNode({})).toThrow('must be a signal');
});

test('measures and disposes of a chain 100,000 deep', () => {
  const head = signal(0);
  let tail = head;
  for (let i = 0; i < 100_000; i++) {
    tail = tail.map((n) => n + 1);
    tail.get();
  }
  const log = logOf(tail);
  expect(graphNode(tail).depth).toBe(100_000);
  graphNode(head).dispose({ descendants: true });
  expect(log).toEqual([100_000, 'end']);
});

test('recomputes on request, and a scan does not count twice', () => {
  let outside = 1;
  const copy = computed(() => outside);
  const total = copy.scan((sum, n) => sum + n, 0);
  const log = logOf(total);
  outside = 2;
  graphNode(copy).recompute();
  graphNode(total).recompute();
  expect(log).toEqual([1, 3]);
});

test('drops subscriptions, streams, loops and effects, and stays usable', async () => {
  const { a } = triangle();
  const logs = [logOf(a), logOf(a.changes)];
  const watcher = effect(() => void a.get());
  const loop = a[Symbol.asyncIterator]();
  await loop.next();
  graphNode(a).dropListeners();
  expect([a.isWired, watcher.isDisposed, (await loop.next()).done]).toEqual([false, true, true]);
  logs.push(logOf(a.changes));
  a.set(2);
  expect(logs).toEqual([[1, 'end'], ['end'], [2]]);
});

test('a disposed node keeps its value, and its children go on', () => {
  const { a, b, c } = triangle();
  const logs = [logOf(b), logOf(c)];
  graphNode(b).dispose();
  a.set(10);
  expect(logs).toEqual([
    [2, 'end'],
    [3, 12],
  ]);
  expect([b.get(), graphNode(b).parents, graphNode(c).isDisposed]).toEqual([2, [], false]);
});

test('disposes of descendants and their effects', () => {
  const { a, b, c } = triangle();
  const watcher = effect(() => void c.get());
  graphNode(b).dispose({ descendants: true });
  a.set(10);
  expect([c.get(), watcher.isDisposed, a.isWired]).toEqual([3, true, false]);
});

test('a disposed source stops though it is still read, and refuses writes', () => {
  const stop = vi.fn();
  const source = signal(1, { name: 'source', onWire: () => stop });
  logOf(source.map(String));
  graphNode(source).dispose();
  graphNode(source).dispose();
  expect(stop).toHaveBeenCalledOnce();
  expect(() => source.set(2)).toThrow('ERR_DISPOSED: source');
  expect(() => source.follow(() => 2)).toThrow('ERR_DISPOSED');
  expect(source.get()).toBe(1);
});

test('autoDispose waits for the last observer, and outlasts a rerun', () => {
  const a = signal(1);
  const b = computed(() => a.get(), { autoDispose: true });
  const [first, second] = [b.subscribe(() => {}), effect(() => void b.get())];
  first.dispose();
  a.set(2);
  expect(graphNode(b).isDisposed).toBe(false);
  second.dispose();
  a.set(3);
  expect([graphNode(b).isDisposed, b.get()]).toEqual([true, 2]);
});

test('finds all that a scope observes, and nothing else', async () => {
  const { a, b, c } = triangle();
  logOf(a.map(String));
  const owner = scope(() => {
    effect(() => void c.get());
    scope(() => logOf(b)).pause();
    logOf(a.changes.map(String));
  });
  const wait = owner.run(() => until(a, (n) => n === 2));
  const { signals, observers } = observedGraph(owner);
  expect(signals.map((s) => [s.name, s.value, s.depth, s.parents])).toEqual([
    ['a', 1, 0, []],
    ['b', 2, 1, [0]],
    ['c', 3, 2, [0, 1]],
  ]);
  expect(observers.map((o) => [o.kind, o.isPaused, o.sources])).toEqual([
    ['effect', false, [2]],
    ['subscription', true, [1]],
    ['subscription', false, [0]],
    ['wait', false, [0]],
  ]);
  a.set(2);
  await wait;
});

// The one-line recipes of the manual, and the small operators.
import { expect, test } from 'vitest';
import { batch, computed, emitter, isStale, signal, stopPropagation } from '../index.js';
import { Result } from '../resource/result.js';
import { fail, logOf } from './log.fixture.js';

test('a listener keeps one value from lower priorities only', () => {
  const n = signal(0);
  const [low, equal, derived] = [logOf(n), [], logOf(n.map(String))];
  n.subscribe((value) => value === 1 && stopPropagation(), { priority: 1 });
  n.subscribe((value) => equal.push(value), { priority: 1 });
  n.set(1);
  n.set(2);
  expect([low, equal, derived]).toEqual([
    [0, 2],
    [0, 1, 2],
    ['0', '1', '2'],
  ]);
});

test('a listener that replaces a value and stops it lets the replacement through', () => {
  const n = signal(0);
  const low = logOf(n);
  n.subscribe((value) => value > 9 && [n.set(9), stopPropagation()], { priority: 1 });
  n.set(50);
  expect(low).toEqual([0, 9]);
});

test('a listener on an executor hears values in order, and knows the stale ones', () => {
  const [n, jobs, log] = [signal(0), [], []];
  n.subscribe((value) => log.push([value, isStale()]), { executor: (job) => jobs.push(job) });
  n.set(1);
  for (const job of jobs) job();
  expect(log).toEqual([
    [0, true],
    [1, false],
  ]);
});

test('once, with a condition', () => {
  const n = signal(0);
  const log = logOf(
    n.changes.filter((value) => value > 1),
    { once: true },
  );
  for (const value of [1, 2, 3]) n.set(value);
  expect([log, n.isWired]).toEqual([[2], false]);
});

test('a group is heard as one', () => {
  const group = [signal(1), signal(2)];
  const log = logOf(computed(() => group.map((s) => s.get())));
  batch(() => group.map((s) => s.set(0)));
  expect(log).toEqual([
    [1, 2],
    [0, 0],
  ]);
});

test('assignment from a promise', async () => {
  const n = signal(0);
  const log = logOf(n);
  await Promise.resolve(1).then((value) => n.set(value));
  expect(log).toEqual([0, 1]);
});

test('sampling by a stream or a signal', () => {
  const [n, clicks, tick] = [signal(0), emitter(), signal(0)];
  const logs = [clicks, tick].map((trigger) => logOf(trigger.map(() => n.peek())));
  n.set(1);
  n.set(2);
  clicks.emit();
  tick.set(1);
  expect(logs).toEqual([[2], [0, 2]]);
});

test('fold and reduce keep their state through an error', () => {
  const n = signal(1);
  const sum = logOf(n.scan((total, value) => total + value, 10));
  const most = logOf(n.changes.scan(Math.max, n.peek()).toSignal(n.peek()));
  n.set(3);
  n.follow(() => fail('bad'));
  n.set(2);
  expect([sum, most]).toEqual([
    [11, 14, 'bad', 16],
    [1, 3, 'bad', 3],
  ]);
});

test('flattening', () => {
  const [a, b] = [signal(1), signal(2)];
  const outer = signal(a);
  const log = logOf(outer.switchMap((inner) => inner));
  outer.set(b);
  a.set(9);
  b.set(3);
  expect([log, a.isWired]).toEqual([[1, 2, 3], false]);
});

test('an error is a state that can be recovered from, or read without a throw', () => {
  const n = signal(1);
  const log = logOf(n.recover((error) => (error.message === 'mild' ? 0 : fail('worse'))));
  n.follow(() => fail('mild'));
  expect(Result.guard(() => n.get())).toEqual({ ok: false, error: new Error('mild') });
  n.follow(() => fail('grave'));
  n.set(2);
  expect(log).toEqual([1, 0, 'worse', 2]);
});

test('a debug tap sees starts, values and stops, and an empty listener keeps it wired', () => {
  const [n, log] = [signal(1), []];
  const onWire = (count) => {
    log.push(`start ${count}`);
    return () => log.push('stop');
  };
  const spy = (value) => {
    log.push(value);
    return value;
  };
  const tapped = computed(() => spy(n.get()), { onWire });
  tapped.subscribe(() => {}).dispose();
  tapped.subscribe(() => {}, { scope: null });
  n.set(2);
  expect([log, n.isWired]).toEqual([[1, 'start 1', 'stop', 'start 2', 2], true]);
});

test('a listener that writes its own signal is not re-entered, and an endless one is ended', () => {
  const [n, log] = [signal(0), []];
  n.subscribe((value) => {
    n.set(Math.min(value, 10));
    log.push(value);
  });
  n.set(99);
  expect(log).toEqual([0, 99, 10]);
  const endless = signal(0);
  expect(() => endless.subscribe((value) => endless.set(value + 1))).toThrow('ERR_RUNAWAY');
});

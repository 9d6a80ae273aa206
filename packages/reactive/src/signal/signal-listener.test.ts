import { expect, test } from 'vitest';
import { batch, effect, scope, signal } from '../index.js';

test('delivers the current value, then each change with the previous one', () => {
  const source = signal('a');
  const log = [];
  source.subscribe((value, previous) => log.push([value, previous]));
  source.set('b');
  batch(() => {
    source.set('c');
    source.set('d');
  });
  expect(log).toEqual([
    ['a', undefined],
    ['b', 'a'],
    ['d', 'b'],
  ]);
});

test('a pause releases the source, and resuming delivers the latest value if it differs', () => {
  const source = signal(0);
  const log = [];
  const subscription = source.subscribe((value) => log.push(value));
  const write = (...values) => values.map((value) => source.set(value));
  write(1, 2, 3);
  subscription.pause();
  expect(source.isWired).toBe(false);
  write(4, 5);
  subscription.resume();
  write(6, 7);
  subscription.pause();
  write(0, 7);
  subscription.resume();
  subscription.dispose();
  write(8);
  expect(log).toEqual([0, 1, 2, 3, 5, 6, 7]);
});

test('a higher priority runs first, and ties keep their order through a pause', () => {
  const source = signal(0);
  const log = [];
  const listen = (name, priority) =>
    source.subscribe((_value, previous) => previous !== undefined && log.push(name), { priority });
  const first = listen('first', 0);
  listen('second', 0);
  first.pause();
  first.resume();
  source.set(1);
  listen('low', -1);
  listen('high', 1);
  source.set(2);
  expect(log).toEqual(['first', 'second', 'high', 'first', 'second', 'low']);
});

test('once, an abort signal and a scope each end it', () => {
  const source = signal(0);
  const log = [];
  const controller = new AbortController();
  const owner = scope();
  source.subscribe((value) => log.push(`once ${value}`), { once: true });
  source.subscribe((value) => log.push(`abort ${value}`), { signal: controller.signal });
  source.subscribe((value) => log.push(`scope ${value}`), { scope: owner });
  controller.abort();
  owner.dispose();
  source.set(1);
  expect([log, source.isWired]).toEqual([['once 0', 'abort 0', 'scope 0'], false]);
});

test('an executor gets every value, in order', () => {
  const source = signal(0);
  const log = [];
  const jobs = [];
  source.subscribe((value) => log.push(value), { executor: (job) => jobs.push(job) });
  source.set(1);
  source.set(2);
  expect(log).toEqual([]);
  for (const job of jobs) job();
  expect(log).toEqual([0, 1, 2]);
});

test('a listener that throws stops no other, and the writer gets the error', () => {
  const source = signal(0);
  const log = [];
  source.subscribe((value) => {
    if (value === 1) throw new Error('broken');
  });
  source.subscribe((value) => log.push(value));
  expect(() => source.set(1)).toThrow('broken');
  source.set(2);
  expect(log).toEqual([0, 1, 2]);
});

test('a listener that writes back is not re-entered, and later ones see only its result', () => {
  const source = signal(0);
  const log = [];
  source.subscribe((value) => {
    source.set(Math.min(value, 10));
    log.push(`clamp ${value}`);
  });
  source.subscribe((value) => log.push(`show ${value}`));
  source.set(50);
  expect(log).toEqual(['clamp 0', 'show 0', 'clamp 50', 'show 10', 'clamp 10']);
});

test('what a listener reads is not tracked by the effect that subscribed it', () => {
  const other = signal(0);
  effect(() => void signal(0).subscribe(() => other.get()));
  expect(other.isWired).toBe(false);
});

test('a listener that never settles is disposed of', () => {
  const source = signal(0);
  const subscription = source.subscribe((value) => value > 0 && source.set(value + 1));
  expect(() => source.set(1)).toThrow('ERR_RUNAWAY');
  expect(subscription.isDisposed).toBe(true);
});

import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { list } from '../list/index.js';
import { scope } from '../scope/scope.js';
import { computed, effect, signal } from '../signal/index.js';
import { family, resource } from './index.js';
import { canonicalKey } from './internal.js';
import { manualClock, manualLoad } from './loads.fixture.js';

test('equal keys share an instance, and others do not', () => {
  const of = family(() => ({}));
  expect(of({ id: 1, tags: new Set([1, 2]) })).toBe(of({ tags: new Set([2, 1]), id: 1, page: undefined }));
  const keys = [1, '1', 1n, [1], ['1'], [[1]], { 1: 1 }, new Date(1), new Set([1]), new Map([[1, 1]]), null, undefined];
  expect(new Set([...keys, [], [undefined], {}, 'null', NaN].map((key) => of(key))).size).toBe(17);
});

test('keys print alike exactly when they are deeply equal (seed 7)', () => {
  const atom = fc.constantFrom(1, '1', ',', '"', '', null);
  const key = fc.anything({ maxDepth: 2, maxKeys: 2, key: fc.constantFrom('a', 'b', '":'), values: [atom] });
  const holds = (a, b) => (canonicalKey(a) === canonicalKey(structuredClone(b))) === isDeepStrictEqual(a, b);
  fc.assert(fc.property(key, key, holds), { seed: 7, numRuns: 2000 });
});

test('refuses keys that it cannot compare', () => {
  const cycle = [];
  cycle.push(cycle);
  for (const key of [cycle, Symbol(), /a/, new (class User {})()])
    expect(() => canonicalKey(key)).toThrow('ERR_INVALID_KEY');
  expect(() => canonicalKey({ a: [() => {}] })).toThrow('a function at key.a[0]');
});

test('an instance ends with the family or its deletion, not with whoever asked', () => {
  const { load, calls } = manualLoad();
  const owner = scope();
  const of = owner.run(() => family(() => resource(load)));
  scope(() => [of(1).get(), of(2).get()]).dispose();
  expect([of.delete(1), of.delete(1), of.size]).toEqual([true, false, 1]);
  expect(calls.map((call) => call.signal.aborted)).toEqual([true, false]);
  owner.dispose();
  expect([calls[1].signal.aborted, of.size]).toEqual([true, 0]);
  expect(() => of(1)).toThrow('ERR_DISPOSED');
});

test('autoDispose waits a tick after the last observer, and a subscription keeps it alive', async () => {
  const clock = manualClock();
  const log = [];
  const onWire = () => {
    log.push('wired');
    return () => log.push('unwired');
  };
  const of = family(() => signal(0, { onWire }), { autoDispose: true });
  const first = of(1);
  first.subscribe(() => {}).dispose();
  const link = of(1).subscribe(() => {});
  of('never observed');
  await clock.fire();
  expect([of.size, of(1) === first]).toEqual([1, true]);
  link.dispose();
  expect(clock.delays()).toEqual([0]);
  await clock.fire();
  expect(of.size).toBe(0);
  expect(log).toEqual(['wired', 'unwired', 'wired', 'unwired']);
});

test('autoDispose spares an awaited promise', async () => {
  const clock = manualClock();
  const { load, calls } = manualLoad();
  const of = family(() => resource(load), { autoDispose: 500 });
  const promise = of(1).promise;
  await clock.fire();
  await calls[0].resolve('loaded');
  expect([await promise, clock.delays()]).toEqual(['loaded', [500]]);
  await clock.fire();
  expect(of.size).toBe(0);
});

test('formulas do not keep a dead instance', async () => {
  const clock = manualClock();
  let made = 0;
  const of = family(() => signal(++made), { autoDispose: true });
  const value = computed(() => of(1).get());
  expect(value.get()).toBe(1);
  await clock.fire();
  const log = [];
  effect(() => void log.push(value.get()));
  await clock.fire();
  of.delete(1);
  expect(log).toEqual([2, 3]);
});

test('is bounded, and keeps nothing of a failed create', () => {
  const of = family((key) => (key === 'self' ? of(key) : key), { limit: 2 });
  expect(() => of('self')).toThrow('ERR_CYCLE');
  expect([of(1), of(2), of(1)]).toEqual([1, 2, 1]);
  expect(() => of(3)).toThrow('ERR_FAMILY_FULL');
  expect(() => family(() => 1, { autoDispose: true })(1)).toThrow('ERR_INVALID_ARGUMENT');
});

test('autoDispose spares a list that is observed only through its deltas', async () => {
  const clock = manualClock();
  const of = family(() => list(), { autoDispose: true });
  const log = [];
  const link = of(1).deltas.subscribe((deltas) => log.push(...deltas));
  await clock.fire();
  of(1).push('a');
  expect(log).toEqual([{ kind: 'insert', index: 0, value: 'a' }]);
  link.dispose();
  await clock.fire();
  expect(of.size).toBe(0);
});

import { expect, test } from 'vitest';
import { AsyncValue, Result } from './index.js';
import { isAsyncValue, toError, toRefreshing, toReloading } from './internal.js';

const boom = new Error('boom');
const fail = () => {
  throw boom;
};
const { data, loading, error, all } = AsyncValue;
const ten = data(10);
const cases = { data: (n) => n, loading: () => 'loading', error: () => 'error' };

test.each([
  [toRefreshing(ten), {}, 10],
  [toRefreshing(ten), { skipLoadingOnRefresh: false }, 'loading'],
  [toRefreshing(error(boom)), {}, 'error'],
  [toReloading(ten), {}, 'loading'],
  [toReloading(ten), { skipLoadingOnReload: true }, 10],
  [loading(), { skipLoadingOnReload: true }, 'loading'],
  [toError(ten, boom), {}, 'error'],
  [toError(ten, boom), { skipError: true }, 10],
  [error(undefined), { skipError: true }, 'error'],
  [data(null), {}, null],
])('match %#', (state, flags, expected) => {
  expect(AsyncValue.match(state, { ...cases, ...flags })).toBe(expected);
});

test('a match falls back on else, and without one must be complete', () => {
  expect(AsyncValue.match(loading(0.5), { data: () => 0, else: (state) => state.progress })).toBe(0.5);
  expect(() => AsyncValue.match(ten, { data: () => 0 })).toThrow('the loading case');
});

test('a structured clone is still a state', () => {
  for (const state of [ten, loading(), toError(ten, boom)]) expect(isAsyncValue(structuredClone(state))).toBe(true);
  for (const other of [null, 1, {}, { status: 'data', value: 1 }]) expect(isAsyncValue(other)).toBe(false);
});

test('map, require, dropPrevious and equals', () => {
  expect(AsyncValue.map(toReloading(ten), String)).toEqual(toReloading(data('10')));
  expect(AsyncValue.map(ten, fail)).toEqual(error(boom));
  expect(AsyncValue.map(loading(), fail)).toEqual(loading());
  expect(AsyncValue.require(toError(ten, boom))).toBe(10);
  expect(() => AsyncValue.require(error(boom))).toThrow(boom);
  expect(() => AsyncValue.require(loading())).toThrow('ERR_NO_VALUE');
  expect(AsyncValue.dropPrevious(toRefreshing(ten))).toEqual(loading());
  expect(AsyncValue.dropPrevious(toError(ten, boom))).toEqual(error(boom));
  expect(AsyncValue.equals(ten, data(10))).toBe(true);
  expect(AsyncValue.equals(ten, toRefreshing(ten))).toBe(false);
  expect(AsyncValue.equals(data([1]), data([1]))).toBe(false);
  expect(AsyncValue.equals(data([1]), data([1]), (a, b) => a[0] === b[0])).toBe(true);
});

test('all: loading beats error, then the first error', () => {
  expect(all([error(1), loading()]).status).toBe('loading');
  expect(all([ten, error(1), error(2)])).toEqual(error(1));
  expect(all({ a: ten, b: data(undefined) })).toEqual(data({ a: 10, b: undefined }));
  expect(all([ten, toRefreshing(ten)])).toEqual(toRefreshing(data([10, 10])));
  expect(all([ten, toReloading(ten)])).toEqual(toReloading(data([10, 10])));
  expect(all([ten, loading(0.5)]).progress).toBe(0.75);
  expect(all([])).toEqual(data([]));
  expect(() => all([1])).toThrow('ERR_INVALID_ARGUMENT');
  expect(() => all(new Set([ten]))).toThrow('ERR_INVALID_ARGUMENT');
});

test('guards catch what passes their test, and rethrow the rest', async () => {
  expect(await AsyncValue.guard(async () => 10)).toEqual(ten);
  expect(await AsyncValue.guard(fail)).toEqual(error(boom));
  await expect(AsyncValue.guard(fail, () => false)).rejects.toBe(boom);
  expect(Result.guard(() => 1)).toEqual({ ok: true, value: 1 });
  expect(Result.guard(fail)).toEqual({ ok: false, error: boom });
  expect(await Result.guard(async () => fail())).toEqual({ ok: false, error: boom });
  expect(() => Result.guard(fail, () => false)).toThrow(boom);
});

import { describe, expect, test } from 'vitest';
import { scope } from '../scope/scope.js';
import { effect, signal } from '../signal/index.js';
import { emitter } from '../stream/emitter.js';
import { AsyncValue, resource } from './index.js';
import { manualClock, manualLoad, turn } from './loads.fixture.js';

const boom = new Error('boom');
const picks = (state) =>
  AsyncValue.match(state, { data: () => 'data', loading: () => 'loading', error: () => 'error' });
const row = (s) => [s.status, s.hasValue ? s.value : 'none', s.isLoading, s.isRefreshing, s.isReloading, picks(s)];

async function atTen(options?) {
  const id = signal(0);
  const { load, calls } = manualLoad(() => id.get());
  const r = resource(load, options);
  r.get();
  await calls[0].resolve(10);
  return { r, id, calls };
}

describe('from data 10', () => {
  const reloading = ['loading', 10, true, false, true, 'loading'];
  test.each([
    ['refresh', ({ r }) => r.refresh(), ['data', 10, true, true, false, 'data']],
    ['reload', ({ r }) => r.reload(), reloading],
    ['a changed dependency', ({ id }) => id.set(1), reloading],
    ['a refresh after an unnoticed change', ({ r, id }) => [id.set(1), r.refresh()], reloading],
    ['reset', ({ r }) => r.reset(), ['loading', 'none', true, false, false, 'loading']],
  ])('%s', async (_, act, expected) => {
    const made = await atTen();
    act(made);
    expect(row(made.r.get())).toEqual(expected);
    expect(made.calls).toHaveLength(2);
  });

  test('a failed load keeps the value', async () => {
    const { r, calls } = await atTen();
    r.refresh();
    await calls[1].reject(boom);
    expect(row(r.get())).toEqual(['error', 10, false, false, false, 'error']);
    await expect(r.promise).rejects.toBe(boom);
  });
});

test('is lazy and cached, and tracks only up to the first await, and its dependencies', async () => {
  const [early, late, listed] = [signal(1), signal(10), signal(0)];
  let runs = 0;
  const load = async () => {
    runs++;
    const first = early.get();
    await null;
    return first + late.get();
  };
  const r = resource(load, { dependencies: [listed] });
  expect(runs).toBe(0);
  expect(await r.promise).toBe(11);
  late.set(20);
  expect(await r.promise).toBe(11);
  listed.set(1);
  expect(runs).toBe(1);
  expect(await r.promise).toBe(21);
  early.set(2);
  expect(await r.promise).toBe(22);
  expect(runs).toBe(3);
});

test('an observer never sees a new dependency beside old data', async () => {
  const { r, id, calls } = await atTen();
  const log = [];
  effect(() => void log.push(`${id.get()} ${r.get().status}`));
  id.set(1);
  await calls[1].resolve(11);
  expect(log).toEqual(['0 data', '1 loading', '1 data']);
});

test.each([
  ['latest', [2], [true, true, false]],
  ['monotonic', [0, 2], [false, false, false]],
  ['arrival', [0, 2, 1], [false, false, false]],
])('order %s', async (order, shown, aborted) => {
  const { load, calls } = manualLoad();
  const r = resource(load, { order });
  const log = [];
  r.subscribe((state) => state.hasValue && log.push(state.value));
  const promise = r.promise;
  r.reload();
  r.reload();
  for (const n of [0, 2, 1]) await calls[n].resolve(n);
  expect(log).toEqual(shown);
  expect(calls.map((call) => call.signal.aborted)).toEqual(aborted);
  expect([await promise, await r.promise, r.get().isLoading]).toEqual([2, 2, false]);
});

test('overlapping requests are bounded', () => {
  const { load, calls } = manualLoad();
  const r = resource(load, { order: 'arrival' });
  for (let i = 0; i < 1026; i++) r.refresh();
  expect(calls.flatMap((call, i) => (call.signal.aborted ? [i] : []))).toEqual([0, 1]);
});

test('a pending promise follows an unobserved change, and a reset', async () => {
  const id = signal(0);
  const { load, calls } = manualLoad(() => id.get());
  const r = resource(load);
  const promise = r.promise;
  id.set(1);
  await calls[0].resolve('stale');
  r.reset();
  await calls[2].resolve('fresh');
  expect(await promise).toBe('fresh');
});

test('a load that awaits another runs once for each result', async () => {
  const id = signal(1);
  const first = resource(async () => id.get());
  let runs = 0;
  const second = resource(async () => ++runs && (await first.promise) * 2);
  second.subscribe(() => {});
  expect(await second.promise).toBe(2);
  id.set(2);
  expect(await second.promise).toBe(4);
  expect(runs).toBe(2);
});

test('progress comes from the newest running request alone', async () => {
  const { load, calls } = manualLoad();
  const r = resource((request) => {
    request.progress(0.1);
    return load(request);
  });
  const log = [];
  r.subscribe((state) => log.push(state.progress));
  calls[0].progress(0.5);
  r.reload();
  calls[0].progress(0.9);
  expect(() => calls[1].progress(2)).toThrow('ERR_INVALID_ARGUMENT');
  await calls[1].resolve(1);
  calls[1].progress(1);
  expect(log).toEqual([0.1, 0.5, 0.1, undefined]);
});

test('a throw is an error state, and an ignored promise is no unhandled rejection', async () => {
  const r = resource(() => {
    throw boom;
  });
  void r.promise;
  await turn();
  expect(r.get()).toEqual(AsyncValue.error(boom));
});

test('undefined is a value, initial or loaded', async () => {
  const r = resource(async () => undefined, { initial: undefined });
  expect(row(r.get())).toEqual(['data', undefined, true, true, false, 'data']);
  await r.promise;
  expect(r.get()).toEqual(AsyncValue.data(undefined));
});

test('set takes the place of the first load, or of a pending one', async () => {
  const { load, calls } = manualLoad();
  const r = resource(load);
  r.set(AsyncValue.data(1));
  expect([await r.promise, calls.length]).toEqual([1, 0]);
  r.refresh();
  const promise = r.promise;
  r.set(AsyncValue.data(2));
  await calls[0].resolve(3);
  expect([await promise, r.get().value, calls[0].signal.aborted]).toEqual([2, 2, true]);
});

test.each(['before', 'after'])(
  'a cached value set %s the first read says so until a load replaces it',
  async (when) => {
    const { load, calls } = manualLoad();
    const r = resource(load);
    if (when === 'after') r.get();
    r.set(AsyncValue.data(1, { fromCache: true }));
    expect(r.get()).toMatchObject({ value: 1, isFromCache: true, isRefreshing: true });
    await calls[0].reject(boom);
    expect(r.get()).toMatchObject({ value: 1, isFromCache: true, status: 'error' });
    r.refresh();
    await calls[1].resolve(2);
    expect(r.get()).toEqual(AsyncValue.data(2));
  },
);

test('follows a stream through its errors and a set, until its scope ends', () => {
  const source = emitter();
  const owner = scope();
  const r = owner.run(() => resource(() => source));
  const log = [];
  r.subscribe((state) => log.push(`${state.status} ${state.value}`));
  source.emit(1);
  source.error(boom);
  r.set(AsyncValue.data(2));
  source.emit(3);
  owner.dispose();
  expect(log).toEqual(['loading undefined', 'data 1', 'error 1', 'data 2', 'data 3']);
  expect(source.isWired).toBe(false);
});

test('returns an iterator that is replaced, and fails on an empty one', async () => {
  let closed = 0;
  const r = resource(async function* () {
    try {
      for (;;) yield await turn();
    } finally {
      closed++;
    }
  });
  await r.promise;
  r.reset();
  await expect.poll(() => closed).toBe(1);
  await expect(resource(async function* () {}).promise).rejects.toThrow('ERR_STREAM_ENDED');
});

test('ends with its scope', async () => {
  const owner = scope();
  const { load, calls } = manualLoad();
  const [started, unread] = owner.run(() => [resource(load), resource(load)]);
  const promise = started.promise;
  owner.dispose();
  started.refresh();
  await expect(promise).rejects.toThrow('ERR_DISPOSED');
  await expect(unread.promise).rejects.toThrow('ERR_DISPOSED');
  expect(calls.map((call) => call.signal.aborted)).toEqual([true]);
  expect(started.get().status).toBe('error');
});

test('does not end with the effect that first read it', async () => {
  const { load, calls } = manualLoad();
  const r = resource(load);
  effect(() => void r.get()).dispose();
  await calls[0].resolve(1);
  expect(r.get().value).toBe(1);
});

test('retries with backoff, then gives up; a reload drops a waiting retry', async () => {
  const clock = manualClock();
  const { load, calls } = manualLoad();
  const r = resource(load, { retry: { attempts: 3, delay: 10 } });
  const promise = r.promise;
  for (const [i, delay] of [10, 20].entries()) {
    await calls[i].reject(boom);
    expect(clock.delays()).toEqual([delay]);
    await clock.fire();
    expect(r.get()).toMatchObject({ status: 'loading', isRetrying: true, error: boom });
  }
  await calls[2].reject(boom);
  await expect(promise).rejects.toBe(boom);
  expect(r.get()).toEqual(AsyncValue.error(boom));
  r.reload();
  await calls[3].reject(boom);
  expect(clock.delays()).toEqual([10]);
  r.reload();
  expect(clock.delays()).toEqual([]);
});

test('a retried stream starts its count again when it delivers', async () => {
  const clock = manualClock();
  const source = emitter();
  const r = resource(() => source, { retry: { attempts: 2 } });
  r.get();
  for (const n of [1, 2, 3]) {
    source.emit(n);
    source.error(boom);
    expect(r.get()).toMatchObject({ status: 'data', value: n, isRetrying: true });
    await clock.fire();
  }
  source.error(boom);
  expect(r.get()).toMatchObject({ status: 'error', value: 3 });
});

test.each([null, { order: 'x' }, { dependencies: [1] }, { retry: 3 }])('refuses the options %j', (options) => {
  expect(() => resource(async () => 1, options)).toThrow('ERR_INVALID_ARGUMENT');
});

describe('user code that runs between a failure and its retry', () => {
  test('may end the scope', async () => {
    const clock = manualClock();
    const { load, calls } = manualLoad();
    const owner = scope();
    const when = () => {
      owner.dispose();
      return true;
    };
    const r = owner.run(() => resource(load, { retry: { when } }));
    r.get();
    await calls[0].reject(boom);
    expect([r.get().isLoading, clock.delays()]).toEqual([false, []]);
    await expect(r.promise).rejects.toMatchObject({ code: 'ERR_DISPOSED' });
  });

  test('may start a load, whose answer then counts', async () => {
    const clock = manualClock();
    let loads = 0;
    const load = async function* (request) {
      if (loads++ > 0) return yield 7;
      request.signal.addEventListener('abort', () => r.refresh());
      throw boom;
    };
    const r = resource(load, { retry: {} });
    expect([await r.promise, clock.delays()]).toEqual([7, []]);
  });
});

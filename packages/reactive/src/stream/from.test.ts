import { AsyncLocalStorage } from 'node:async_hooks';
import { describe, expect, test } from 'vitest';
import { emitter, from, scope, signal } from '../index.js';
import { hold, isBoundToEnd } from '../internal.js';
import { counter, fail, record, settled } from './record.fixture.js';

async function* asAsync(items) {
  yield* items;
}

describe.each([
  ['an iterable', (items) => items],
  ['an async iterable', asAsync],
])('%s', (_name, wrap) => {
  test('is not pulled until it is wired, and is shared by the readers of one tick', async () => {
    const pulls = [];
    const stream = from(wrap(counter(pulls, 2)));
    await settled();
    const readers = [record(stream), record(stream)];
    expect(pulls).toEqual([]);
    await settled();
    expect(readers.map(({ log }) => log)).toEqual([
      [0, 1, 'end'],
      [0, 1, 'end'],
    ]);
    expect(pulls).toEqual(['pull 0', 'pull 1', 'finally']);
  });

  test('is pulled one item at a time by for await, and returned by break', async () => {
    const log = [];
    const stream = from(wrap(counter(log)));
    for await (const n of stream) {
      await settled();
      log.push(`body ${n}`);
      if (n === 1) break;
    }
    await settled();
    expect(log).toEqual(['pull 0', 'body 0', 'pull 1', 'body 1', 'finally']);
    expect(stream.isEnded).toBe(true);
  });

  test('keeps its place through next() and a pause, and is returned when the paused reader goes', async () => {
    const pulls = [];
    const stream = from(wrap(counter(pulls)));
    const log = [await stream.next(), await stream.next()];
    const subscription = stream.subscribe((n) => {
      log.push(n);
      subscription.pause();
    });
    await settled();
    subscription.resume();
    await settled();
    subscription.dispose();
    await settled();
    expect(log).toEqual([0, 1, 2, 3]);
    expect(pulls).toEqual(['pull 0', 'pull 1', 'pull 2', 'pull 3', 'finally']);
  });

  test('that throws gives an error and the end', async () => {
    function* broken() {
      yield 1;
      fail('broken');
    }
    const { log } = record(from(wrap(broken())));
    await settled();
    expect(log).toEqual([1, '!broken', 'end']);
  });

  test('that is endless lets timers run, for a listener and for a loop', async () => {
    const endless = () => from(wrap({ [Symbol.iterator]: () => ({ next: () => ({ value: 0 }) }) }));
    await expect(endless().last({ timeout: 5 })).rejects.toThrow('ERR_TIMEOUT');
    let hasFired = false;
    setTimeout(() => (hasFired = true), 5);
    for await (const _ of endless()) if (hasFired) break;
    expect(hasFired).toBe(true);
  });

  test('may make its own reader leave', async () => {
    const pulls = [];
    function* leaving() {
      subscription.dispose();
      yield* counter(pulls);
    }
    const { log, subscription } = record(from(wrap(leaving())));
    await settled();
    expect([log, pulls]).toEqual([[], ['pull 0', 'finally']]);
  });

  test("gives an error of its finally to the reader's scope", async () => {
    const errors = [];
    const items = { [Symbol.iterator]: () => ({ next: () => ({ value: 0 }), return: () => fail('finally') }) };
    scope(() => record(from(wrap(items)).take(1))).onError((error) => errors.push(error.message));
    await settled();
    expect(errors).toEqual(['finally']);
  });

  test("goes on in its reader's async context, whoever releases it", async () => {
    const storage = new AsyncLocalStorage();
    const stream = from(wrap([1])).map(() => storage.getStore());
    const release = hold(stream);
    const result = storage.run('reader', () => stream.toArray());
    await settled();
    storage.run('other', release);
    expect(await result).toEqual(['reader']);
  });
});

test('a promise gives its value or its error, however late the reader comes', async () => {
  const streams = [from(Promise.resolve([1])), from(Promise.reject(new Error('x')))];
  await settled();
  const readers = streams.map((stream) => record(stream));
  await settled();
  expect(readers.map(({ log }) => log)).toEqual([
    [[1], 'end'],
    ['!x', 'end'],
  ]);
});

test('a value that arrives during a hold waits for its release', async () => {
  let resolve: (value: number) => void;
  const stream = from(new Promise((r) => (resolve = r)));
  const { log } = record(stream);
  await settled();
  const release = hold(stream);
  resolve(1);
  await settled();
  expect(log).toEqual([]);
  release();
  await settled();
  expect(log).toEqual([1, 'end']);
});

test('a reader that leaves before the first pull still releases the source', async () => {
  const log = [];
  record(from(new ReadableStream({ cancel: () => void log.push('cancelled') }))).subscription.dispose();
  await settled();
  expect(log).toEqual(['cancelled']);
});

test('a source that cannot be opened gives an error and the end', async () => {
  const { log } = record(from({ [Symbol.iterator]: () => fail('locked') }));
  await settled();
  expect(log).toEqual(['!locked', 'end']);
});

test('a stream is returned as it is, a signal never ends, and anything else is refused', async () => {
  const source = emitter();
  expect(from(source)).toBe(source);
  const values = from(signal(1));
  expect([isBoundToEnd(values), await values.take(1).toArray()]).toEqual([false, [1]]);
  for (const bad of [undefined, null, 1, {}, counter]) expect(() => from(bad)).toThrow('ERR_INVALID_ARGUMENT');
});

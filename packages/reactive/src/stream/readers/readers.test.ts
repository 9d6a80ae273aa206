import { getEventListeners } from 'node:events';
import { describe, expect, test } from 'vitest';
import { BUFFER_LIMIT } from '../../buffer-limit.js';
import { emitter, from, scope } from '../../index.js';
import { mailbox, settled } from '../record.fixture.js';

async function loop(stream, seen = []) {
  for await (const event of stream) seen.push(event);
  return seen;
}

test('next, last, toArray and for await read one run of events', async () => {
  const source = emitter();
  const all = Promise.all([source.next(), source.last(), source.toArray(), loop(source)]);
  for (const n of [1, 2, undefined]) source.emit(n);
  source.end();
  expect(await all).toEqual([1, undefined, [1, 2, undefined], [1, 2, undefined]]);
});

test('none hangs on a stream that has ended', async () => {
  const source = emitter();
  source.end();
  await expect(source.next()).rejects.toMatchObject({ code: 'ERR_STREAM_ENDED' });
  await expect(source.map(String).last()).rejects.toMatchObject({ code: 'ERR_STREAM_ENDED' });
  expect([await source.toArray(), await loop(source)]).toEqual([[], []]);
});

describe.each(['next', 'last', 'toArray', 'for await'])('%s', (method) => {
  const read = (stream) => (method === 'for await' ? loop(stream) : stream[method]());

  test('rejects on an error event', async () => {
    const source = emitter();
    const result = read(source);
    source.error(new Error('x'));
    expect(source.isWired).toBe(false);
    await expect(result).rejects.toThrow('x');
  });

  test('rejects when its scope is disposed of, before or after it began', async () => {
    const source = emitter();
    const owner = scope();
    const result = owner.run(() => read(source));
    owner.dispose();
    await expect(result).rejects.toMatchObject({ code: 'ERR_DISPOSED' });
    await expect(owner.run(() => read(source))).rejects.toMatchObject({ code: 'ERR_DISPOSED' });
    expect(source.isWired).toBe(false);
  });

  test('misses events while its scope is paused', async () => {
    const source = emitter();
    const owner = scope();
    const result = owner.run(() => read(source));
    owner.pause();
    source.emit(1);
    owner.resume();
    source.emit(2);
    source.end();
    expect([await result].flat()).toEqual([2]);
  });
});

describe.each(['next', 'last', 'toArray'])('%s', (method) => {
  test('rejects on its timeout, and on a bad one', async () => {
    const source = emitter();
    await expect(source[method]({ timeout: 1 })).rejects.toMatchObject({ code: 'ERR_TIMEOUT' });
    await expect(source[method]({ timeout: -1 })).rejects.toMatchObject({ code: 'ERR_INVALID_ARGUMENT' });
    expect(source.isWired).toBe(false);
  });

  test("rejects with its signal's reason", async () => {
    const source = emitter();
    const controller = new AbortController();
    const result = source[method]({ signal: controller.signal });
    controller.abort('enough');
    await expect(result).rejects.toBe('enough');
    await expect(source[method]({ signal: controller.signal })).rejects.toBe('enough');
    expect([source.isWired, getEventListeners(controller.signal, 'abort')]).toEqual([false, []]);
  });
});

describe('for await', () => {
  test.each([
    ['a feed', (feed) => feed],
    ['a derived stream', (feed) => feed.filter(() => true).flatMap((n) => [n])],
    ['an async step', (feed) => feed.mapAsync(async (n) => n)],
  ])('takes one event at a time through %s, so break loses nothing', async (_name, derive) => {
    const { feed, queue } = mailbox([1, 2, 3, 4]);
    const log = [];
    for await (const n of derive(feed)) {
      await settled();
      log.push([n, ...queue]);
      if (n === 2) break;
    }
    await settled();
    expect(log).toEqual([
      [1, 2, 3, 4],
      [2, 3, 4],
    ]);
    expect(await loop(feed)).toEqual([3, 4]);
  });

  test('gives the events before an error, then throws', async () => {
    const source = emitter();
    const seen = [];
    const result = loop(source, seen);
    source.emit(1);
    source.emit(2);
    source.error(new Error('x'));
    source.emit(3);
    await expect(result).rejects.toThrow('x');
    expect(seen).toEqual([1, 2]);
  });

  test('fails after the events it could keep when an emitter outruns it', async () => {
    const source = emitter();
    const seen = [];
    const result = loop(source, seen);
    for (let n = 0; n < BUFFER_LIMIT + 10; n++) source.emit(n);
    await expect(result).rejects.toMatchObject({ code: 'ERR_BUFFER_FULL' });
    expect([seen.length, seen.at(-1), source.isWired]).toEqual([BUFFER_LIMIT + 1, BUFFER_LIMIT, false]);
  });

  test('finishes a stream that ended before its scope did', async () => {
    const source = emitter();
    const owner = scope();
    const result = owner.run(() => loop(source));
    source.emit(1);
    source.emit(2);
    source.end();
    owner.dispose();
    expect(await result).toEqual([1, 2]);
  });

  test('answers overlapping calls of next in order', async () => {
    const iterator = from([1, 2])[Symbol.asyncIterator]();
    const results = await Promise.all([iterator.next(), iterator.next(), iterator.next()]);
    expect(results.map(({ value, done }) => (done ? 'done' : value))).toEqual([1, 2, 'done']);
  });
});

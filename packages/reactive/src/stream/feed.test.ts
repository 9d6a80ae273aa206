import { describe, expect, test } from 'vitest';
import { emitter, from, signal } from '../index.js';
import { hold, isBoundToEnd, isBusy, isFedBy, isSignal, isStream } from '../internal.js';
import { record, watchedFeed } from './record.fixture.js';

describe.each([
  ['directly', (feed) => feed],
  ['through operators', (feed) => feed.map(Number).filter(Number.isFinite).take(9)],
])('a feed read %s', (_name, derive) => {
  test('is left for good by take, once, dispose, abort and break', async () => {
    const { feed, demands } = watchedFeed();
    const stream = derive(feed);
    record(stream.take(1));
    feed.push(1);
    record(stream, { once: true });
    feed.push(2);
    record(stream).subscription.dispose();
    const controller = new AbortController();
    const aborted = stream.next({ signal: controller.signal });
    controller.abort('enough');
    await expect(aborted).rejects.toBe('enough');
    expect(demands.splice(0)).toEqual(['ready', 'left', 'ready', 'left', 'ready', 'left', 'ready', 'left']);
    queueMicrotask(() => feed.push(3));
    for await (const _ of stream) break;
    expect(demands).toEqual(['held', 'ready', 'held', 'left']);
  });

  test('may be read again after next() has resolved, failed or timed out', async () => {
    const { feed, demands } = watchedFeed();
    const stream = derive(feed);
    queueMicrotask(() => feed.push(1));
    await stream.next();
    queueMicrotask(() => feed.pushError(new Error('x')));
    await expect(stream.next()).rejects.toThrow('x');
    await expect(stream.next({ timeout: 0 })).rejects.toThrow('ERR_TIMEOUT');
    expect(demands).toEqual(['ready', 'away', 'ready', 'away', 'ready', 'away']);
  });

  test('is not left while a paused reader remains', () => {
    const { feed, demands } = watchedFeed();
    const [paused, other] = [record(derive(feed)), record(derive(feed))];
    paused.subscription.pause();
    other.subscription.dispose();
    expect(demands).toEqual(['ready', 'away']);
    paused.subscription.dispose();
    expect(demands).toEqual(['ready', 'away', 'left']);
  });

  test('is held until every hold is released, each once', () => {
    const { feed, demands } = watchedFeed();
    const stream = derive(feed);
    const { log } = record(stream);
    const [first, second] = [hold(stream), hold(stream)];
    first();
    first();
    expect(demands).toEqual(['ready', 'held']);
    second();
    feed.finish();
    expect([demands, log]).toEqual([['ready', 'held', 'ready', 'away'], ['end']]);
  });
});

test('what a stream is fed by, busy with and bound to do, before and after its source ends', () => {
  const { feed } = watchedFeed();
  const derived = feed.mapAsync(() => new Promise(() => {})).map(String);
  const facts = () => [isFedBy(derived, feed), isBusy(derived), isBoundToEnd(derived), derived.isEnded];
  record(derived);
  expect(facts()).toEqual([true, false, false, false]);
  feed.push(1);
  feed.finish();
  expect(facts()).toEqual([true, true, true, false]);
  expect([isFedBy(feed, feed), isFedBy(feed, derived), isFedBy(derived, emitter())]).toEqual([true, false, false]);
  expect([from([1]).map(String), from(Promise.resolve()), emitter().take(1)].map(isBoundToEnd)).toEqual([
    true,
    true,
    false,
  ]);
});

test('streams and signals are told apart', () => {
  const values = [emitter(), watchedFeed().feed, signal(1), [], null];
  expect(values.map(isStream)).toEqual([true, true, false, false, false]);
  expect(values.map(isSignal)).toEqual([false, false, true, false, false]);
});

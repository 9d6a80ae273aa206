import { getEventListeners } from 'node:events';
import { describe, expect, test } from 'vitest';
import { BUFFER_LIMIT } from '../buffer-limit.js';
import { emitter } from '../index.js';
import { record, settled, watchedFeed } from '../stream/record.fixture.js';

function manualExecutor() {
  const jobs = [];
  const runAll = () => {
    while (jobs.length > 0) jobs.pop()();
  };
  return { executor: (run) => jobs.push(run), runAll };
}

test('higher priority runs first, and ties keep their order through a pause', () => {
  const source = emitter();
  const log = [];
  const listen = (name, priority) => source.subscribe(() => log.push(name), { priority });
  const [a] = [listen('a'), listen('low', -1), listen('b'), listen('high', 1)];
  a.pause();
  a.resume();
  source.emit(1);
  expect(log).toEqual(['high', 'a', 'b', 'low']);
});

test('once hears one event, and errors before it', () => {
  const source = emitter();
  const { log } = record(source, { once: true });
  source.error(new Error('early'));
  source.emit(1);
  expect(source.isWired).toBe(false);
  expect(log).toEqual(['!early', 1]);
});

test('an abort signal disposes, and keeps no listener of a subscription that ended', () => {
  const source = emitter();
  const controller = new AbortController();
  record(source, { signal: controller.signal }).subscription.dispose();
  expect(getEventListeners(controller.signal, 'abort')).toEqual([]);
  const { log } = record(source, { signal: controller.signal });
  source.emit(1);
  controller.abort();
  const late = record(source, { signal: controller.signal });
  source.emit(2);
  expect([log, late.log, source.isWired]).toEqual([[1], [], false]);
});

test.each([
  null,
  { priority: Number.NaN },
  { executor: 1 },
  { scope: {} },
  { signal: {} },
  { onError: 1 },
  { onEnd: 1 },
])('refuses the options %j', (options) => {
  const source = emitter();
  expect(() => source.subscribe(() => {}, options)).toThrow('ERR_INVALID_ARGUMENT');
  expect(source.isWired).toBe(false);
});

describe('an executor', () => {
  test.each([queueMicrotask, setImmediate])('delivers events, errors and the end in order', async (executor) => {
    const source = emitter();
    const { log } = record(source, { executor });
    source.emit(1);
    source.error(new Error('x'));
    source.emit(2);
    source.end();
    expect(log).toEqual([]);
    await settled();
    expect(log).toEqual([1, '!x', 2, 'end']);
  });

  test('keeps what waits through a pause, and drops it on disposal', () => {
    const { executor, runAll } = manualExecutor();
    const source = emitter();
    const { log, subscription } = record(source, { executor });
    source.emit(1);
    subscription.pause();
    runAll();
    expect(log).toEqual([]);
    subscription.resume();
    runAll();
    source.emit(2);
    subscription.dispose();
    runAll();
    expect(log).toEqual([1]);
  });

  test('with once, runs the listener for the first event alone', () => {
    const { executor, runAll } = manualExecutor();
    const source = emitter();
    const { log } = record(source, { executor, once: true });
    source.emit(1);
    source.emit(2);
    runAll();
    expect(log).toEqual([1]);
  });

  test('holds the stream until the listener has run', () => {
    const { executor, runAll } = manualExecutor();
    const { feed, demands } = watchedFeed();
    feed.subscribe((n) => demands.push(n), { executor });
    feed.push(1);
    runAll();
    expect(demands).toEqual(['ready', 'held', 1, 'ready']);
  });

  test('that falls too far behind fails the subscription, after what was accepted', () => {
    const { executor, runAll } = manualExecutor();
    const source = emitter();
    const { log, subscription } = record(source, { executor });
    for (let n = 0; n < BUFFER_LIMIT + 10; n++) source.emit(n);
    runAll();
    expect(log.slice(BUFFER_LIMIT - 1)).toEqual([BUFFER_LIMIT - 1, '!ERR_BUFFER_FULL']);
    expect(subscription.isDisposed).toBe(true);
  });
});

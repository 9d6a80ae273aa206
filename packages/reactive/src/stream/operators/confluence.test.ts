import fc from 'fast-check';
import { expect, test } from 'vitest';
import { emitter, from } from '../../index.js';
import { hold, isBoundToEnd, isFedBy } from '../flow.js';
import { counter, fail, mailbox, record, settled, watchedFeed } from '../record.fixture.js';

const tags = (event) => [`${event.side} ${event.kind === 'end' ? 'end' : event.value}`];

test('join hears both sides and their ends, passes errors, and ends when both have', () => {
  const [a, b] = [emitter(), emitter()];
  const { log } = record(a.join(b, tags));
  a.emit(1);
  b.error(new Error('x'));
  a.end();
  b.emit(2);
  b.end();
  expect(log).toEqual(['left 1', '!x', 'left end', 'right 2', 'right end', 'end']);
});

test('a join handler may detach a side, throw, and end with a last event', () => {
  const [a, b] = [emitter(), emitter()];
  const joined = a.join(b, function* (event, control) {
    if (event.side === 'left') control.detach('left');
    if (event.value === 'bad') fail('bad');
    if (event.value === 'last') control.end();
    yield event.value;
  });
  const { log } = record(joined);
  a.emit(1);
  expect([a.isWired, b.isWired]).toEqual([false, true]);
  b.emit('bad');
  b.emit('last');
  expect(log).toEqual([1, '!bad', 'last', 'end']);
  expect(b.isWired).toBe(false);
});

test('join hears of a parent that had already ended, but not from inside subscribe', async () => {
  const a = emitter();
  a.end();
  const { log } = record(a.join(emitter(), tags));
  expect(log).toEqual([]);
  await settled();
  expect(log).toEqual(['left end']);
});

test('every reader of a merge sees one order when a listener writes to the other parent', () => {
  const [a, b] = [emitter(), emitter()];
  const merged = a.merge(b);
  merged.subscribe((n) => n === 1 && b.emit(2));
  const { log } = record(merged);
  a.emit(1);
  a.end();
  b.end();
  expect(log).toEqual([1, 2, 'end']);
  expect(record(a.merge(b)).log).toEqual(['end']);
});

test('concat wires one at a time and skips any number that have ended', async () => {
  const [a, b, done] = [emitter(), emitter(), emitter()];
  done.end();
  const { log } = record(a.concat(...Array(10_000).fill(done), b));
  b.emit('missed');
  a.emit(1);
  a.end();
  b.emit(2);
  b.end();
  expect(log).toEqual([1, 2, 'end']);
});

test('zip queues, passes an error in its turn, and ends when no pair can follow', () => {
  const [a, b] = [emitter(), emitter()];
  const { log } = record(a.zip(b));
  a.emit(1);
  a.error(new Error('x'));
  a.emit(2);
  a.end();
  b.emit('a');
  b.emit('b');
  expect(log).toEqual([[1, 'a'], '!x', [2, 'b'], 'end']);
  expect(b.isWired).toBe(false);
});

test('zip holds a side that runs ahead, unless both have one source, and fails on one that cannot wait', async () => {
  const { feed, queue } = mailbox(Array(2000).keys());
  record(feed.zip(emitter()));
  await settled();
  expect(queue.length).toBe(2000 - 1024);
  const shared = from(Array(3001).keys());
  expect(await shared.zip(shared.drop(3000)).toArray()).toEqual([[0, 3000]]);
  const fast = emitter();
  const { log } = record(fast.zip(emitter()));
  for (let n = 0; n < 70_000; n++) fast.emit(n);
  expect(log).toEqual(['!ERR_BUFFER_FULL', 'end']);
});

test('takeUntil releases its source, never holds its stop, and waits only for its main parent', () => {
  const [main, stop] = [watchedFeed(), watchedFeed()];
  const stream = main.feed.takeUntil(stop.feed);
  const { log } = record(stream);
  main.feed.push(1);
  hold(stream);
  stop.feed.push(0);
  expect(log).toEqual([1, 'end']);
  expect(main.demands).toEqual(['ready', 'held', 'left']);
  expect(stop.demands).toEqual(['ready', 'left']);
  expect(isBoundToEnd(from([1]).takeUntil(emitter()))).toBe(true);
  expect(isBoundToEnd(emitter().takeUntil(from([1])))).toBe(false);
});

test.each(['merge', 'concat', 'zip', 'join'])('%s passes demand and holds up, and is seen through', async (name) => {
  const combine = (a, b) => (name === 'join' ? a.join(b, tags) : a[name](b));
  const { feed, demands } = watchedFeed();
  const stream = combine(feed, from([1, 2]));
  const next = stream.next();
  expect([feed.isAwaited, isFedBy(stream, feed), isBoundToEnd(stream)]).toEqual([true, true, false]);
  feed.push(0);
  await next;
  expect(demands.at(-1)).toBe('away');
  const { subscription } = record(stream);
  hold(stream);
  expect(demands.at(-1)).toBe('held');
  subscription.dispose();
  expect(demands.at(-1)).toBe('left');
  expect(isBoundToEnd(combine(from([1]), from([2])))).toBe(true);
});

test('operators agree with arrays, read at once, in a loop or by next()', async () => {
  const readers = [
    (stream) => stream.toArray(),
    async (stream) => {
      const all = [];
      for await (const event of stream) all.push(await event);
      return all;
    },
    async (stream) => {
      const all = [];
      try {
        for (;;) all.push(await stream.next());
      } catch (error) {
        expect(error.code).toBe('ERR_STREAM_ENDED');
        return all;
      }
    },
  ];
  const items = fc.array(fc.nat(3));
  const property = fc.asyncProperty(items, items, fc.constantFrom(...readers), async (a, b, read) => {
    expect(await read(from(a).concat(from(b)))).toEqual([...a, ...b]);
    expect((await read(from(a).merge(from(b)))).sort()).toEqual([...a, ...b].sort());
    expect(await read(from(a).zip(from(b)))).toEqual(a.slice(0, b.length).map((n, i) => [n, b[i]]));
    expect((await read(from(a).buffer(3))).flat()).toEqual(a);
    expect(await read(from(a).drop(2))).toEqual(a.slice(2));
    expect(await read(from(a).distinct())).toEqual(a.filter((n, i) => n !== a[i - 1]));
    const twice = (event) => (event.kind === 'event' ? [event.value, event.value] : undefined);
    expect((await read(from(a).join(from(b), twice))).sort()).toEqual([...a, ...a, ...b, ...b].sort());
  });
  await fc.assert(property, { seed: 3 });
});

test.each(['subscribe', 'for await'])('an endless iterable in flatMap lets timers run: %s', async (how) => {
  const stop = emitter();
  const log = [];
  const stream = from([0])
    .flatMap(() => counter(log))
    .takeUntil(stop);
  setTimeout(() => stop.emit(0));
  if (how === 'subscribe') await stream.ended();
  else for await (const _ of stream);
  expect(log.at(-1)).toBe('finally');
});

test('ended() resolves late too, and rejects on an error', async () => {
  const done = from([1]);
  await done.ended();
  await expect(done.ended()).resolves.toBeUndefined();
  await expect(
    from([1])
      .map(() => fail('x'))
      .ended(),
  ).rejects.toThrow('x');
});

test('a reduce that was given up halfway offers a later reader no result', () => {
  const source = emitter();
  const sum = source.reduce((total, n) => total + n, 0);
  const { subscription } = record(sum);
  source.emit(1);
  subscription.dispose();
  source.emit(2);
  const { log } = record(sum);
  source.end();
  expect(log).toEqual(['end']);
});

test('join hears the ends of parents that both ended during a pause', async () => {
  const [a, b] = [emitter(), emitter()];
  const { log, subscription } = record(a.join(b, tags));
  a.emit(1);
  subscription.pause();
  a.end();
  b.end();
  subscription.resume();
  await settled();
  expect(log).toEqual(['left 1', 'left end', 'right end', 'end']);
});

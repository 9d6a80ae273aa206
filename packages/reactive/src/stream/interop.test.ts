import { EventEmitter, on } from 'node:events';
import { Readable } from 'node:stream';
import * as rx from 'rxjs';
import { expect, test } from 'vitest';
import { emitter, from, signal } from '../index.js';
import { fail, record, settled } from './record.fixture.js';

test('an observable is subscribed to once, keeps its place, and is released by the last reader', async () => {
  const numbers = from(rx.of(1, 2, 3));
  expect([await numbers.next(), await numbers.toArray()]).toEqual([1, [2, 3]]);
  const subject = new rx.Subject();
  const { log } = record(from(subject).take(1));
  await settled();
  subject.next(1);
  expect([log, subject.observed]).toEqual([[1, 'end'], false]);
  const failing = record(
    from(
      rx.concat(
        rx.of(1),
        rx.throwError(() => new Error('x')),
      ),
    ),
  );
  await settled();
  expect(failing.log).toEqual([1, '!x', 'end']);
});

test('RxJS takes streams and signals, synchronously, and releases them', async () => {
  expect(await rx.lastValueFrom(rx.from(from([1, 2])).pipe(rx.toArray()))).toEqual([1, 2]);
  const log = [];
  const count = signal(0);
  rx.from(count)
    .pipe(rx.take(3))
    .subscribe((n) => log.push(n));
  for (const n of [1, 2, 3]) count.set(n);
  const source = emitter();
  rx.from(source).subscribe({ error: (error) => log.push(error) });
  source.error('x');
  expect([log, count.isWired, source.isWired]).toEqual([[0, 1, 2, 'x'], false, false]);
});

test('Node and web streams go both ways', async () => {
  expect(await from(Readable.from(from([1, 2]))).toArray()).toEqual([1, 2]);
  expect(await from(ReadableStream.from(from([1, 2]))).toArray()).toEqual([1, 2]);
});

test('EventEmitter and EventTarget go both ways', async () => {
  const bus = new EventEmitter();
  const heard = from(on(bus, 'data')).take(2).toArray();
  from([1, 2]).subscribe((n) => bus.emit('data', n));
  expect([await heard, bus.listenerCount('data')]).toEqual([[[1], [2]], 0]);
  const target = new EventTarget();
  const pings = from(rx.fromEvent(target, 'ping')).take(1).last();
  from(['ping']).subscribe((type) => target.dispatchEvent(new Event(type)));
  expect((await pings).type).toBe('ping');
});

test('onWire runs while there is a reader, and owns what it subscribes to', () => {
  const inner = emitter();
  const hooks = [];
  const outer = emitter({
    onWire() {
      hooks.push('start');
      inner.subscribe((n) => outer.emit(n));
      return () => hooks.push('stop');
    },
  });
  const { log, subscription } = record(outer);
  inner.emit(1);
  subscription.pause();
  expect(inner.isWired).toBe(false);
  subscription.resume();
  outer.end();
  expect([log, hooks]).toEqual([
    [1, 'end'],
    ['start', 'stop', 'start', 'stop'],
  ]);
});

test('what onWire emits or throws arrives after subscribe returns, in order', async () => {
  const source = emitter({
    onWire() {
      source.emit(1);
      fail('x');
    },
  });
  const { log } = record(source);
  source.emit(2);
  source.end();
  expect(log).toEqual([]);
  await settled();
  expect(log).toEqual([1, '!x', 2, 'end']);
});

import { expect, test } from 'vitest';
import { emitter, from } from '../../index.js';
import { hold } from '../../internal.js';
import { counter, fail, record, settled } from '../record.fixture.js';

const sum = (total, n) => total + n;
const failOn2 = (n) => (n === 2 ? fail('two') : n);

test.each([
  ['map', (s) => s.map((n) => n * 2), [2, 4, 6, 'end']],
  ['filter', (s) => s.filter((n) => n !== 2), [1, 3, 'end']],
  ['flatMap', (s) => s.flatMap((n) => Array(n - 1).fill(n)), [2, 3, 3, 'end']],
  ['scan', (s) => s.scan(sum, 10), [11, 13, 16, 'end']],
  ['reduce', (s) => s.reduce(sum, 10), [16, 'end']],
  ['take', (s) => s.take(2), [1, 2, 'end']],
  ['take none', (s) => s.take(0), ['end']],
  ['a map that throws', (s) => s.map(failOn2), [1, '!two', 3, 'end']],
  ['a filter that throws', (s) => s.filter(failOn2), [1, '!two', 3, 'end']],
  ['a flatMap that throws', (s) => s.flatMap((n) => [failOn2(n)]), [1, '!two', 3, 'end']],
  ['a flatMap given no iterable', (s) => s.take(1).flatMap(Number), ['!ERR_INVALID_ARGUMENT', 'end']],
  ['a scan that throws', (s) => s.scan((total, n) => total + failOn2(n), 0), [1, '!two', 4, 'end']],
  ['a reduce that throws', (s) => s.reduce((total, n) => total + failOn2(n), 0), ['!two', 'end']],
  ['reduce after an error', (s) => s.map(failOn2).reduce(sum, 0), ['!two', 'end']],
  ['take over an error', (s) => s.map(failOn2).take(2), [1, '!two', 3, 'end']],
])('%s', (_name, derive, expected) => {
  const source = emitter();
  const { log } = record(derive(source));
  for (const n of [1, 2, 3]) source.emit(n);
  source.end();
  expect(log).toEqual(expected);
});

test('a derived stream is shared, and wired only while someone listens', () => {
  const source = emitter();
  const calls = [];
  const derived = source.map((n) => calls.push(n));
  source.emit(1);
  const readers = [record(derived), record(derived)];
  source.emit(2);
  for (const { subscription } of readers) subscription.dispose();
  source.emit(3);
  expect([calls, source.isWired]).toEqual([[2], false]);
});

test("a listener's error is not turned into an error event", () => {
  const source = emitter();
  source
    .map(String)
    .flatMap(Array.of)
    .subscribe(fail, { onError: () => {} });
  expect(() => source.emit('listener')).toThrow('listener');
});

test('take and reduce end even if the last listener call throws', () => {
  const source = emitter();
  const log = [];
  source.take(1).subscribe(fail, { onEnd: () => log.push('take') });
  source.reduce(sum, 'sum ').subscribe(fail, { onEnd: () => log.push('reduce') });
  expect(() => source.emit('one')).toThrow('one');
  expect(() => source.end()).toThrow('sum one');
  expect(log).toEqual(['take', 'reduce']);
});

test('reduce gives its initial state for an empty stream, and nothing for one that ended unheard', () => {
  const source = emitter();
  const heard = record(source.reduce(sum, 0));
  const unheard = source.reduce(sum, 0);
  source.end();
  expect([heard.log, unheard.isEnded, record(unheard).log]).toEqual([[0, 'end'], true, ['end']]);
});

test('flatMap waits in the middle of an iterable, and ends only after it', async () => {
  const source = emitter();
  const items = source.flatMap((n) => [n, n + 1]);
  const { log } = record(items);
  let release: () => void;
  items.subscribe(() => (release = hold(items)), { once: true });
  source.emit(10);
  source.emit(20);
  source.end();
  expect(log).toEqual([10]);
  release();
  await settled();
  expect(log).toEqual([10, 11, 20, 21, 'end']);
});

test('flatMap keeps its place between calls of next()', async () => {
  const letters = from(['ab', 'c']).flatMap(String);
  expect([await letters.next(), await letters.next(), await letters.toArray()]).toEqual(['a', 'b', ['c']]);
});

test('flatMap returns an endless iterable when its reader leaves', () => {
  const source = emitter();
  const pulls = [];
  const { log } = record(source.flatMap(() => counter(pulls)).take(2));
  source.emit(0);
  expect([log, pulls]).toEqual([
    [0, 1, 'end'],
    ['pull 0', 'pull 1', 'finally'],
  ]);
});

test('toSignal shows the latest event', () => {
  const source = emitter();
  const { log } = record(source.toSignal('none'));
  source.emit(1);
  expect(log).toEqual(['none', 1]);
});

test.each([
  ['map', undefined],
  ['filter', 1],
  ['flatMap', []],
  ['scan', 0],
  ['reduce', null],
  ['take', -1],
  ['take', 1.5],
  ['mapAsync', String, 4],
  ['mapAsync', String, { concurrency: 0 }],
  ['subscribe', {}],
])('%s refuses %j', (method, ...args) => {
  expect(() => emitter()[method](...args)).toThrow('ERR_INVALID_ARGUMENT');
});

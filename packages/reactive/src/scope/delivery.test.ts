import { expect, test } from 'vitest';
import { emitter, isStale, signal, stopPropagation } from '../index.js';

test.each([
  ['stream', emitter, 'emit'],
  ['signal', () => signal(0), 'set'],
])('a listener of a %s stops one value for lower priorities only', (_, make, write) => {
  const source = make();
  const log = [];
  source.subscribe((n) => n && log.push(`low ${n}`));
  source.subscribe((n) => n === 1 && stopPropagation(), { priority: 1 });
  source.subscribe((n) => n && log.push(`tie ${n}`), { priority: 1 });
  source[write](1);
  source[write](2);
  expect(log).toEqual(['tie 1', 'tie 2', 'low 2']);
});

test('a stop on a derived stream leaves its source alone', () => {
  const source = emitter();
  const log = [];
  source.map((n) => n).subscribe(stopPropagation);
  source.subscribe((n) => log.push(n), { priority: -1 });
  source.emit(1);
  expect(log).toEqual([1]);
});

test('a value is stale while a newer one waits, and an end is not a newer value', () => {
  const source = emitter();
  const jobs = [];
  const log = [];
  source.subscribe((n) => log.push([n, isStale()]), { executor: (job) => jobs.push(job) });
  source.emit(1);
  source.emit(2);
  source.end();
  jobs.pop()();
  expect(log).toEqual([
    [1, true],
    [2, false],
  ]);
});

test('there is nothing to stop outside a listener or on an executor', () => {
  const refusal = expect.objectContaining({ code: 'ERR_NO_DELIVERY' });
  expect(stopPropagation).toThrow(refusal);
  expect(isStale).toThrow(refusal);
  const source = emitter();
  source.subscribe(stopPropagation, { executor: (job) => job() });
  expect(() => source.emit(1)).toThrow(refusal);
});

import { expect, test } from 'vitest';
import { BUFFER_LIMIT } from '../../buffer-limit.js';
import { emitter, from } from '../../index.js';
import { hold, isBusy } from '../../internal.js';
import { fail, mailbox, record, settled } from '../record.fixture.js';

function manualJobs() {
  const jobs = [];
  const project = (event, { signal }) =>
    new Promise((resolve, reject) => jobs.push({ event, signal, finish: () => resolve(event), reject }));
  return { jobs, project };
}

test('keeps order, and takes no more than its concurrency from a source that can wait', async () => {
  const { feed, queue } = mailbox([0, 1, 2, 3]);
  const { jobs, project } = manualJobs();
  const results = feed.mapAsync(project, { concurrency: 2 });
  const { log } = record(results);
  await settled();
  jobs[1].finish();
  await settled();
  expect([log, queue, isBusy(results)]).toEqual([[], [2, 3], true]);
  jobs[0].finish();
  await settled();
  jobs[3].finish();
  jobs[2].reject(new Error('two'));
  await settled();
  expect([log, isBusy(results)]).toEqual([[0, 1, '!two', 3, 'end'], false]);
});

test("a throw and the source's errors keep their places, and the end waits for the work", async () => {
  const source = emitter();
  const { log } = record(source.mapAsync((n) => (n === 2 ? fail('two') : Promise.resolve(n)), { concurrency: 9 }));
  source.emit(1);
  source.emit(2);
  source.error(new Error('source'));
  source.emit(3);
  source.end();
  expect(log).toEqual([]);
  await settled();
  expect(log).toEqual([1, '!two', '!source', 3, 'end']);
});

test('while held it sends nothing and holds its source', async () => {
  const { feed, queue } = mailbox([0, 1]);
  const { jobs, project } = manualJobs();
  const results = feed.mapAsync(project);
  const { log } = record(results);
  await settled();
  const release = hold(results);
  jobs[0].finish();
  await settled();
  expect([log, queue]).toEqual([[], [1]]);
  release();
  await settled();
  expect([log, queue]).toEqual([[0], []]);
});

test('loses nothing between calls of next()', async () => {
  const results = from([1, 2, 3]).mapAsync(async (n) => n, { concurrency: 3 });
  const first = await results.next();
  await settled();
  expect([first, await results.next(), await results.toArray(), results.isEnded]).toEqual([1, 2, [3], true]);
});

test('aborts the work under way when the last reader leaves, but not on a pause', async () => {
  const source = emitter();
  const { jobs, project } = manualJobs();
  const results = source.mapAsync(project);
  const { subscription } = record(results);
  source.emit('dropped');
  subscription.pause();
  expect(jobs[0].signal.aborted).toBe(false);
  subscription.dispose();
  expect(jobs[0].signal.aborted).toBe(true);
  const { log } = record(results);
  source.emit('new');
  jobs[0].reject(new Error('aborted'));
  jobs[1].finish();
  await settled();
  expect(log).toEqual(['new']);
});

test('marks the gap when an emitter outruns its buffer', async () => {
  const source = emitter();
  const { log } = record(source.mapAsync(async (n) => n));
  for (let n = 0; n < BUFFER_LIMIT + 10; n++) source.emit(n);
  await settled();
  source.emit('later');
  await settled();
  expect(log.slice(BUFFER_LIMIT)).toEqual([BUFFER_LIMIT, '!ERR_BUFFER_FULL', 'later']);
});

import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createProject, printed } from './project.js';

const project = createProject({ fixtures: 'cases' });

async function reportOf(file) {
  const result = await project.node(file);
  expect(result).toMatchObject({ code: 0, stderr: '' });
  return JSON.parse(result.stdout);
}

test("a failed import rejects ready with the module's path and the cause", async () => {
  expect(await reportOf('failed-import.js')).toEqual({
    code: 'ERR_LOAD_FAILED',
    message: expect.stringContaining(join(project.folder, 'broken.js')),
    cause: { code: 'ERR_MODULE_NOT_FOUND', message: expect.stringContaining('@skerry/not-installed') },
  });
});

test('a program in one file works with run', async () => {
  expect(await project.node('one-file.js')).toEqual(printed('false'));
});

test("a bare createSystem at the top of an isolate's module gives an error that names run", async () => {
  expect(await project.node('bare-system.js')).toMatchObject({ code: 0, stdout: expect.stringContaining('run()') });
});

test('a script that awaits one call and closes nothing ends by itself', async () => {
  expect(await project.node('closes-nothing.js')).toEqual(printed('3'));
});

test('a script that awaits nothing has all of its 100,000 events handled', async () => {
  expect(await project.node('awaits-nothing.js')).toEqual(printed('100000 5000050000'));
});

test('a timer and a file read that a handler started finish with no further message', async () => {
  project.write('note.txt', 'file');
  expect(await project.node('timers.js', ['note.txt'])).toEqual(printed('file, timer'));
});

test('an interval keeps firing on both threads during a flood', async () => {
  const [main, worker] = await reportOf('flood.js');
  expect(Math.min(main, worker)).toBeGreaterThanOrEqual(200);
});

test('a subclass, a chain of causes and an AggregateError arrive whole', async () => {
  const thrown = (name, message, more = {}) => ({
    name,
    message,
    stack: expect.stringContaining('errors.js'),
    ...more,
  });
  const http = (message) => thrown('HttpError', message, { code: 'E_TEAPOT', status: 418 });
  expect(await reportOf('errors.js')).toEqual({
    errors: [
      http('short and stout'),
      thrown('Error', 'top', { cause: thrown('TypeError', 'middle', { cause: http('bottom') }) }),
      thrown('AggregateError', 'both', { errors: [thrown('RangeError', 'first'), http('second')] }),
    ],
    isAggregate: true,
  });
});

test('a function three levels down in a result rejects that call alone, with its path', async () => {
  const refusal = { code: 'ERR_UNSENDABLE', message: expect.stringContaining('.user.profile.save') };
  expect(await reportOf('unsendable.js')).toEqual([1, refusal, 2]);
});

test('two isolates keep calling each other while the main thread is blocked', async () => {
  const [first, second] = await reportOf('busy-main.js');
  expect(Math.min(first, second)).toBeGreaterThanOrEqual(100);
});

import { expect, test } from 'vitest';
import { runProgram } from '../support/program.js';

test('with no runner, a stall is reported and a system that was left open lets the process end', async () => {
  const result = await runProgram(new URL('programs/left-open.js', import.meta.url), []);
  expect(result).toMatchObject({ code: 0, stdout: 'ERR_STALLED\npong\n', stderr: '' });
});

test('a seed that cannot end is reported before the event loop runs empty', async () => {
  const result = await runProgram(new URL('programs/stuck-seed.js', import.meta.url), []);
  expect(result).toMatchObject({ code: 0, stdout: 'ERR_SEED_FAILED 1 false\n', stderr: '' });
});

import { test } from 'vitest';
import { runProgram } from '../support/program.js';

const play = (name, ...args) => runProgram(new URL(`programs/${name}.js`, import.meta.url), args, { timeout: 20_000 });

test.concurrent('with run, one file holds a whole program and the code after it runs once', async ({ expect }) => {
  expect(await play('one-file')).toEqual({ code: 0, signal: null, stdout: '6\nafter run\n', stderr: '' });
});

test.concurrent('a bare createSystem in the module of an isolate gives an error that names run', async ({ expect }) => {
  expect(await play('bare-system')).toMatchObject({ code: 0, stdout: expect.stringContaining('run()') });
});

test.concurrent.for([
  ['pool', 'setup'],
  ['pool', 'handler'],
  ['dedicated', 'floating promise'],
  ['main', 'timer'],
  ['main', 'floating promise'],
])('a failure that nothing observes is printed once, by name (%s, %s)', async (args, { expect }) => {
  const { stdout, stderr, signal } = await play('unobserved', ...args);
  expect([stdout, signal]).toEqual(['neighbour\n', null]);
  expect(stderr.match(/Error: boom/g), stderr).toHaveLength(1);
  expect(stderr).toMatch(/billing[\s\S]*basics\.js/);
});

test.concurrent.for(['body', 'timer', 'promise'])(
  'an error in a %s of the main program still ends it',
  async (where, { expect }) => {
    const { code, stdout, stderr } = await play('main-throws', where);
    expect([code, stderr]).toEqual([1, expect.stringContaining('a mistake in the main program')]);
    if (where === 'body') expect(stdout).toBe('counted 0\n');
  },
);

test.concurrent.for(['program', 'isolate'])(
  'process.exit by the %s on the main thread loses no logs',
  async (who, { expect }) => {
    const { code, stdout } = await play('exit-on-main', who);
    expect([code, stdout.match(/^line \d+/gm)?.length]).toEqual([7, 200]);
  },
);

test.concurrent('awaiting the exit of an isolate that nobody seals ends, after its hooks', async ({ expect }) => {
  expect(await play('awaits-exit')).toMatchObject({ code: 0, stdout: 'counted 0\nstopped\n' });
});

import { expect, test } from 'vitest';
import { manifest, skerry } from './skerry.fixture.js';

test('--version prints the version of the package', async () => {
  expect(await skerry(['--version'])).toMatchObject({ code: 0, stdout: `${manifest.version}\n`, stderr: '' });
});

test.each([
  ['--help', 'demo'],
  ['run --help', '--threads'],
  ['demo --help', 'words'],
  ['demo words --help', '--json'],
])('%s mentions %s', async (line, text) => {
  expect(await skerry(line.split(' '))).toMatchObject({ code: 0, stdout: expect.stringContaining(text) });
});

test.each([
  ['rnu', "unknown command 'rnu' (Did you mean run?)"],
  ['run', "missing required argument 'file'"],
  ['run absent.ts', 'cannot run absent.ts: no such file'],
  ['run .', 'not a file'],
  ['run app.ts --threads 0', 'from 1 to 1024'],
  ['run app.ts --threads', 'argument missing'],
  ['demo wrods', "unknown demo 'wrods'; choose from: words"],
  ['demo words --top 1.5', 'whole number'],
  ['demo words --ui --json', 'cannot be used with'],
  ['demo words --jsno', "unknown option '--jsno'"],
])('%s gets one line', async (line, text) => {
  const { code, stdout, stderr } = await skerry(line.split(' '));
  expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
  expect(stderr).toMatch(/^error: .*\n$/);
  expect(stderr).toContain(text);
});

test('demo lists the demos and counts the docs, from any folder', async () => {
  const { code, stdout, stderr } = await skerry(['demo'], { cwd: '/' });
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  expect(stdout).toMatch(/words +count the words.*\d words in .* the\n.*Isolates by thread/s);
});

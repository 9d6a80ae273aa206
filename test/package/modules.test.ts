import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createProject, fromCheckout, printed } from './project.js';

const project = createProject({ type: 'no type', fixtures: 'modules' });
const answers = printed('3 false 7 false');

test.each(['host.mjs', 'host.cjs'])('%s calls an ESM isolate and a CommonJS one', async (host) => {
  expect(await project.node(host)).toEqual(answers);
});

test.each(['typed-host.mts', 'typed-host.cts'])('%s calls an .mts isolate and a .cts one', async (host) => {
  expect(await project.skerry('run', host)).toEqual(answers);
});

test('a .cts host runs under tsx', async () => {
  expect(await project.node('typed-host.cts', [], ['--import', 'tsx'])).toEqual(answers);
});

test('hosts and isolates of both kinds type-check', async () => {
  const options = [
    '--strict',
    '--noEmit',
    '--module',
    'nodenext',
    '--allowJs',
    '--checkJs',
    '--noImplicitAny',
    'false',
  ];
  const nodeTypes = ['--types', 'node', '--typeRoots', fromCheckout('node_modules/@types')];
  const hosts = ['host.mjs', 'host.cjs', 'typed-host.mts', 'typed-host.cts'];
  const result = await project.node(fromCheckout('node_modules/typescript/bin/tsc'), [
    ...options,
    ...nodeTypes,
    ...hosts,
  ]);
  expect(result).toMatchObject({ code: 0, stdout: '' });
});

test('isolates answer under jest with no configuration', async () => {
  const cache = `--cacheDirectory=${join(project.folder, 'cache')}`;
  const result = await project.node(fromCheckout('node_modules/jest/bin/jest.js'), [cache, '--no-watchman']);
  expect(result).toMatchObject({ code: 0, stderr: expect.stringContaining('2 passed') });
});

test('erasable TypeScript runs, and without tsx where Node strips types', async () => {
  const guard = Number.parseInt(process.versions.node, 10) >= 24 ? ['--require', './no-tsx.cjs'] : [];
  const skerry = join(project.modules, '.bin/skerry');
  expect(await project.node(skerry, ['run', 'erasable-host.mts'], guard)).toEqual(answers);
});

test('a type imported as a value still runs', async () => {
  expect(await project.skerry('run', 'type-import.mts')).toEqual(printed('function'));
});

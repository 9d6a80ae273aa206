import { createSystem, defineIsolate, registerClass, run, SkerryError, transfer } from 'skerry';
import { afterAll, expect, test } from 'vitest';
import { plain } from './isolates/basics.js';

const system = createSystem({ threads: 2 });
afterAll(() => system.shutdown());
const ref = system.spawn(plain, undefined, { placement: 'main' });
const spawn = (options) => () => system.spawn(plain, undefined, options);

test.each([
  ['threads', () => createSystem({ threads: 0 })],
  ['routing', () => createSystem({ routing: 'fast' })],
  ['callTimeout', () => createSystem({ callTimeout: -1 })],
  ['run', () => run('main')],
  ['module', () => defineIsolate('./relative.js', 'name', () => {})],
  ['setup', () => defineIsolate(import.meta.url, 'name', {})],
  ['defineIsolate', () => system.spawn(() => {})],
  ['placement', spawn({ placement: 2 })],
  ['placement', spawn({ placement: 'anywhere' })],
  ['placment', spawn({ placment: 0 })],
  ['name', spawn({ name: '' })],
  ['concurrency', spawn({ concurrency: 0 })],
  ['period', spawn({ period: Number.NaN })],
  ['resourceLimits', spawn({ resourceLimits: { maxOldGenerationSizeMb: 64 } })],
  ['name', () => system.lookup(plain, 7)],
  ['timeout', () => ref.with({ timeout: '5' })],
  ['signal', () => ref.with({ signal: new AbortController() })],
  ['timeout', () => ref.stop({ timeout: -1 })],
  ['timeout', () => system.shutdown({ timeout: Number.NaN })],
  ['transfer', () => transfer({}, ['text'])],
  ['registerClass', () => registerClass({})],
])('bad input is refused with an error that names %s', async (word, action) => {
  const attempt = (async () => action())();
  await expect(attempt).rejects.toBeInstanceOf(SkerryError);
  await expect(attempt).rejects.toMatchObject({ code: 'ERR_INVALID_ARGUMENT', message: expect.stringContaining(word) });
  expect(await ref.call.seen()).toEqual([]);
});

test('two definitions with one name in one module are refused', () => {
  defineIsolate(import.meta.url, 'twice', () => 1);
  const again = () => defineIsolate(import.meta.url, 'twice', () => 2);
  expect(again).toThrow(expect.objectContaining({ code: 'ERR_DUPLICATE_DEFINITION' }));
});

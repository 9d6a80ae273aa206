import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';

const root = fileURLToPath(new URL('..', import.meta.url));

/** Node's own codes, which the source recognises and never raises. */
const FROM_NODE = ['ERR_DLOPEN_FAILED', 'ERR_WORKER_OUT_OF_MEMORY'];

const sources = ['packages', 'apps']
  .flatMap((folder) => readdirSync(join(root, folder)).map((name) => join(root, folder, name, 'src')))
  .flatMap((folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name)))
  .filter((path) => /(?<!\.(test|fixture|types))\.ts$/.test(path));

const used = new Set(sources.flatMap((path) => readFileSync(path, 'utf8').match(/\bERR_[A-Z0-9_]+/g) ?? []));
const listed = readFileSync(join(root, 'docs/limits.md'), 'utf8').match(/(?<=^\| `)ERR_[A-Z0-9_]+/gm);

test('every error code in the source has a row in docs/limits.md', () => {
  expect([...used].filter((code) => !listed.includes(code) && !FROM_NODE.includes(code))).toEqual([]);
});

test('every row names a code that the source uses, and no code has two', () => {
  expect(listed).toEqual([...new Set(listed)].filter((code) => used.has(code)));
});

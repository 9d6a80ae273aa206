import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { text as readAll } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { binary, folderOf, root, skerry } from './skerry.fixture.js';

const SLICE = 2 ** 20;

/** The definition of the count, on one thread and one string. */
function plainCount(text) {
  const words = (text.match(/\p{L}[\p{L}\p{M}]*/gu) ?? []).map((word) => word.toLowerCase().normalize('NFC'));
  const counts = new Map();
  for (const word of words.sort()) counts.set(word, (counts.get(word) ?? 0) + 1);
  return { total: words.length, top: [...counts].sort((a, b) => b[1] - a[1]) };
}

async function words(cwd, ...args) {
  const { code, stdout, stderr } = await skerry(['demo', 'words', '--json', '--top', '1000000', ...args], { cwd });
  return { code, stderr, count: JSON.parse(stdout) };
}

const utf16le = (text) => Buffer.from(text, 'utf16le');
const utf16be = (text) => utf16le(text).swap16();
const latin1 = (text) => Buffer.from(text, 'latin1');

test.each(['1', '2', '3'])('real text on %s threads is counted as one thread counts it', async (threads) => {
  const pages = readdirSync(join(root, 'docs')).filter((name) => name.endsWith('.md'));
  const prose = ['README.md', 'LICENSE', ...pages.map((name) => `docs/${name}`)]
    .map((name) => readFileSync(join(root, name), 'utf8'))
    .join('\n');
  const long = prose.repeat(Math.ceil((5.5 * SLICE) / prose.length));
  const cwd = folderOf({ 'long.txt': long, 'a/b/short.txt': prose, 'a/empty.txt': '' });
  expect(await words(cwd, '.', '--threads', threads)).toEqual({ code: 0, stderr: '', count: plainCount(long + prose) });
});

const WESTERN = 'Œuvre, cœur; Škoda’s naïve café.\nŸ ž 5€ groß“\n';
const WESTERN_1252 = '\x8cuvre, c\x9cur; \x8akoda\x92s naïve café.\n\x9f \x9e 5\x80 groß\x93\n';
const RUSSIAN = 'Широкая электрификация южных губерний\n';
const PADDING = 'plain words\n'.repeat(200_000);

test.each([
  ['UTF-8', WESTERN, WESTERN],
  ['UTF-8 with a BOM and CRLF', WESTERN, `\ufeff${WESTERN.replaceAll('\n', '\r\n')}`],
  ['decomposed UTF-8', WESTERN, WESTERN.normalize('NFD')],
  ['UTF-8 that holds U+FFFD', 'café a b', 'café a\ufffd\ufffd\ufffdb'],
  ['UTF-16 LE', WESTERN, utf16le(`\ufeff${WESTERN}`)],
  ['UTF-16 BE', WESTERN, utf16be(`\ufeff${WESTERN}`)],
  ['UTF-16 LE with no BOM', WESTERN, utf16le(WESTERN)],
  ['Russian UTF-16 BE with no BOM', RUSSIAN, utf16be(RUSSIAN)],
])('%s changes no count', async (_name, text, content) => {
  expect(await words(folderOf({ file: content }), 'file')).toEqual({ code: 0, stderr: '', count: plainCount(text) });
});

test.each([
  ['Windows-1252', WESTERN, WESTERN_1252],
  ['Windows-1252 that shows late', PADDING + WESTERN, PADDING + WESTERN_1252],
  ['Windows-1252 that starts as valid UTF-8', `groß“ ${PADDING}${WESTERN}`, `groß\x93 ${PADDING}${WESTERN_1252}`],
  ['Windows-1252 in the last byte alone', 'un café', 'un café'],
])('%s changes no count, and is noted', async (_name, text, content) => {
  expect(await words(folderOf({ file: latin1(content) }), 'file')).toEqual({
    code: 0,
    stderr: 'note: file: not UTF-8, so read as Windows-1252\n',
    count: plainCount(text),
  });
});

test('a damaged byte leaves a UTF-8 file UTF-8, and is noted', async () => {
  const cwd = folderOf({ file: Buffer.concat([Buffer.of(0xff), Buffer.from(RUSSIAN)]) });
  expect(await words(cwd, 'file')).toEqual({
    code: 0,
    stderr: expect.stringMatching(/^note: file: some bytes are not valid UTF-8.*\n$/),
    count: plainCount(RUSSIAN),
  });
});

test('a character or a word split between slices changes no count', async () => {
  const word = 'Α𐐀ΣΟΣ';
  const files = {};
  for (let cut = 1; cut <= 10; cut++) files[`8-${cut}`] = ' '.repeat(SLICE - cut) + word;
  for (let cut = 1; cut <= 5; cut++) files[`16-${cut}`] = utf16be(`\ufeff${' '.repeat(SLICE / 2 - 1 - cut)}${word}`);
  expect(await words(folderOf(files), '.')).toEqual({
    code: 0,
    stderr: '',
    count: { total: 15, top: [['α𐐨σος', 15]] },
  });
});

test('a file with no spaces is one word, of bounded length', async () => {
  const { count } = await words(folderOf({ file: 'A'.repeat(5 * SLICE) }), 'file');
  expect(count).toEqual({ total: 1, top: [['a'.repeat(256), 1]] });
});

test('--top cuts a list whose ties are ordered by word', async () => {
  const cwd = folderOf({ file: 'pear fig constructor Fig apple' });
  const { stdout } = await skerry(['demo', 'words', 'file', '--top', '3', '--json'], { cwd });
  expect(stdout).toBe('{"total":5,"top":[["fig",2],["apple",1],["constructor",1]]}\n');
});

test('a named file that is missing or binary is an error, and the rest is counted', async () => {
  const cwd = folderOf({ good: 'one', 'data.gz': gzipSync(PADDING), zeros: Buffer.alloc(64) });
  const { code, stderr, count } = await words(cwd, 'absent', 'data.gz', 'zeros', 'good');
  expect({ code, count }).toEqual({ code: 1, count: plainCount('one') });
  expect(stderr).toMatch(/^error: absent: no such file.*\nerror: data.gz: binary.*\nerror: zeros: binary.*\n$/);
});

test('binaries and links in a folder are skipped with a note', async () => {
  const cwd = folderOf({ 'in/good': 'one', 'in/data.gz': gzipSync(PADDING) });
  symlinkSync(join(cwd, 'in'), join(cwd, 'in/loop'), 'junction');
  const { code, stderr, count } = await words(cwd, 'in');
  expect({ code, count }).toEqual({ code: 0, count: plainCount('one') });
  expect(stderr).toMatch(/^note: in.data.gz: skipped: binary.*\nnote: in.loop: skipped: a symbolic link\n$/);
});

test('nothing to count gives a total of 0', async () => {
  expect(await words(folderOf({}), '.')).toEqual({ code: 0, stderr: '', count: { total: 0, top: [] } });
});

test('each thread is shown with its isolates', async () => {
  const { stdout } = await skerry(['demo', 'words', '--threads', '2']);
  const rows = [...stdout.matchAll(/^ {2}(main|thread \d+) +(.*)$/gm)].map((row) => row[2]);
  expect(rows.sort()).toEqual(['counter 0, reader 0', 'counter 1, reader 1', 'merger']);
});

test('a closed stdout is no crash', async () => {
  const child = spawn(process.execPath, [binary, 'demo']);
  child.stdout.destroy();
  const [stderr, [code]] = await Promise.all([readAll(child.stderr), once(child, 'close')]);
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
});

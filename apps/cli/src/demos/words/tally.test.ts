import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { readChunk } from './chunk.js';
import { tallyChunk } from './tally.js';
import { Totals } from './totals.js';

const folder = mkdtempSync(join(tmpdir(), 'skerry-tally-'));
afterAll(() => rmSync(folder, { recursive: true }));

const encoders = {
  'utf-8': (text) => Buffer.from(text),
  'utf-16le': (text) => Buffer.from(text, 'utf16le'),
  'utf-16be': (text) => Buffer.from(text, 'utf16le').swap16(),
};

async function count(bytes, encoding, sliceBytes = bytes.length) {
  const path = join(folder, 'text');
  writeFileSync(path, bytes);
  const totals = new Totals();
  for (let start = 0; start < bytes.length; start += sliceBytes) {
    const end = Math.min(bytes.length, start + sliceBytes);
    totals.add(tallyChunk(await readChunk({ path, encoding, start, end, fileSize: bytes.length })).counts);
  }
  return Object.fromEntries(totals.summarize(Infinity).top);
}

test.each(Object.keys(encoders))('words in %s are the same for every size of slice', async (encoding) => {
  const bytes = encoders[encoding]('ΟΔΟΣ ΣΟΦΟΣ.Α हिन्दी น้ำ cafe\u0301 CAFÉ\r\n𐐀𐐁 ❤\ufe0flove x2y 日本語');
  const expected = { οδος: 1, σοφος: 1, α: 1, हिन्दी: 1, น้ำ: 1, café: 2, 𐐨𐐩: 1, love: 1, x: 1, y: 1, 日本語: 1 };
  const step = encoding === 'utf-8' ? 1 : 2;
  for (let size = step; size <= 24; size += step) expect(await count(bytes, encoding, size)).toEqual(expected);
});

test('a run beyond the longest word counts once, as its beginning', async () => {
  const bytes = Buffer.from(`a ${'𐐨'.repeat(2000)} b`);
  for (const size of [3, 1000, bytes.length]) {
    expect(await count(bytes, 'utf-8', size)).toEqual({ a: 1, ['𐐨'.repeat(256)]: 1, b: 1 });
  }
});

test('slicing changes no count, even among invalid bytes', async () => {
  const pieces = ['a', 'Σ', ' ', '\u0301', '語', '𐐀', '😀', '\ufeff'].map((text) => Buffer.from(text));
  const piece = fc.constantFrom(...pieces, Buffer.of(0x80), Buffer.of(0xe8), Buffer.of(0xf0, 0x90));
  await fc.assert(
    fc.asyncProperty(fc.array(piece, { size: 'medium' }), fc.integer({ min: 1, max: 16 }), async (parts, size) => {
      const bytes = Buffer.concat(parts);
      expect(await count(bytes, 'utf-8', size)).toEqual(await count(bytes, 'utf-8'));
    }),
    { seed: 1252, numRuns: 60 },
  );
});

test('a file that has shrunk is an error, not a smaller count', async () => {
  const path = join(folder, 'short');
  writeFileSync(path, 'one');
  await expect(readChunk({ path, encoding: 'utf-8', start: 0, end: 9, fileSize: 9 })).rejects.toThrow(
    /short: it shrank/,
  );
});

test('the vocabulary has a bound, which repeated words do not use up', () => {
  const totals = new Totals(100);
  for (let round = 0; round < 10; round++) totals.add(new Map([['one', 1]]));
  expect(() => totals.add(new Map([['two', 1]]))).toThrow(/ERR_TOO_MANY_WORDS/);
});

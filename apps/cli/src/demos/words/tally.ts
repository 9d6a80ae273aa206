import { isUtf8 } from 'node:buffer';
import type { Chunk, Slice } from './chunk.js';
import { characterStart, decode } from './encoding.js';
import { endsInRun, RUN_AT_START, RUNS, wordOf } from './word.js';

/** Stretches that may hold words. Finding these takes a third of the time that finding letters of any script does. */
const STRETCHES = /[A-Za-z\x80-\uffff]+/g;

export interface Tally {
  slice: Slice;
  counts: Map<string, number>;
  /** Its file is UTF-8, but some of these bytes are not. */
  isDamaged: boolean;
}

/** Counts the words that begin in a chunk's slice. Every word begins in exactly one, wherever the cuts fall. */
export function tallyChunk({ slice, bytes, offset }: Chunk): Tally {
  const { encoding } = slice;
  const from = slice.start === 0 ? 0 : characterStart(bytes, offset, encoding);
  const to = characterStart(bytes, offset + slice.end - slice.start, encoding);
  const own = bytes.subarray(from, to);

  let text = decode(own, encoding);
  if (endsInRun(decode(bytes.subarray(0, from), encoding))) text = text.replace(RUN_AT_START, '');
  const stretches = text.match(STRETCHES) ?? [];
  if (endsInRun(text)) {
    stretches[stretches.length - 1] += RUN_AT_START.exec(decode(bytes.subarray(to), encoding))?.[0] ?? '';
  }
  return { slice, counts: wordsIn(stretches), isDamaged: encoding === 'utf-8' && !isUtf8(own) };
}

/** Equal stretches are counted first, so that each is split, lower-cased and normalised once. */
function wordsIn(stretches: readonly string[]): Map<string, number> {
  const distinct = new Map<string, { count: number }>();
  for (const stretch of stretches) {
    const seen = distinct.get(stretch);
    if (seen) seen.count++;
    else distinct.set(stretch, { count: 1 });
  }
  const counts = new Map<string, number>();
  for (const [stretch, { count }] of distinct) {
    for (const run of stretch.match(RUNS) ?? []) {
      const word = wordOf(run);
      if (word !== '') counts.set(word, (counts.get(word) ?? 0) + count);
    }
  }
  return counts;
}

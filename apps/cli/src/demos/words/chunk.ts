import { open } from 'node:fs/promises';
import { reasonOf } from '../../terminal.js';
import type { Encoding } from './encoding.js';
import { readAt } from './read-at.js';
import { MAX_WORD_LENGTH } from './word.js';

/** Even, so that no slice starts inside a UTF-16 unit. */
export const SLICE_BYTES = 2 ** 20;
const MAX_CHARACTER_BYTES = 4;

/** A range of a file's bytes, cut with no regard for words or characters. */
export interface Slice {
  path: string;
  encoding: Encoding;
  start: number;
  end: number;
  fileSize: number;
}

/** A slice's bytes with a margin on each side, so that it can be counted without its neighbours. */
export interface Chunk {
  slice: Slice;
  bytes: Uint8Array;
  /** Where the slice starts in `bytes`. */
  offset: number;
}

export async function readChunk(slice: Slice): Promise<Chunk> {
  // One character before the slice tells whether it starts inside a word. One word after it completes its last.
  const from = Math.max(0, slice.start - MAX_CHARACTER_BYTES);
  const to = Math.min(slice.fileSize, slice.end + (MAX_WORD_LENGTH + 1) * MAX_CHARACTER_BYTES);
  try {
    const file = await open(slice.path);
    const bytes = await readAt(file, from, new Uint8Array(to - from)).finally(() => file.close());
    if (bytes.length < to - from) throw new Error('it shrank while it was being counted');
    return { slice, bytes, offset: slice.start - from };
  } catch (cause) {
    throw new Error(`${slice.path}: ${reasonOf(cause)}`, { cause });
  }
}

import { lstat, open, readdir, stat } from 'node:fs/promises';
import { sep } from 'node:path';
import { reasonOf } from '../../terminal.js';
import { SLICE_BYTES, type Slice } from './chunk.js';
import { detectEncoding } from './detect-encoding.js';

export interface Remarks {
  /** Something to know about a path, which leaves the count whole. */
  note(path: string, text: string): void;
  /** A path that should have been counted and was not. */
  fail(path: string, reason: string): void;
}

/** Cuts the text files at or under `paths` into slices, no faster than they are taken. */
export async function* slicesOf(paths: readonly string[], remarks: Remarks): AsyncGenerator<Slice> {
  for (const path of paths) yield* visit(path, true, remarks);
}

/** Goes through the paths again and again, for as long as they hold any text. It remarks only on the first round. */
export async function* endlessSlicesOf(paths: readonly string[], remarks: Remarks): AsyncGenerator<Slice> {
  const silence: Remarks = { note() {}, fail() {} };
  for (let listener = remarks, hasText = true; hasText; listener = silence) {
    hasText = false;
    for await (const slice of slicesOf(paths, listener)) {
      hasText = true;
      yield slice;
    }
  }
}

async function* visit(path: string, isNamed: boolean, remarks: Remarks): AsyncGenerator<Slice> {
  const leaveOut = (reason: string): void =>
    isNamed ? remarks.fail(path, reason) : remarks.note(path, `skipped: ${reason}`);
  try {
    // Links inside a folder are not followed, so a walk cannot loop, leave the folder or count a file twice.
    const entry = await (isNamed ? stat(path) : lstat(path));
    if (entry.isDirectory()) {
      // Not `join`, which would resolve a `..` after a link differently from the file system.
      const prefix = path.endsWith(sep) ? path : path + sep;
      for (const name of (await readdir(path)).sort()) yield* visit(prefix + name, false, remarks);
      return;
    }
    if (!entry.isFile()) return leaveOut(entry.isSymbolicLink() ? 'a symbolic link' : 'not a regular file');

    const fileSize = entry.size;
    const file = await open(path);
    const encoding = await detectEncoding(file, fileSize).finally(() => file.close());
    if (encoding === undefined) return leaveOut('binary (it has zero bytes or many control characters)');
    if (encoding === 'windows-1252') remarks.note(path, 'not UTF-8, so read as Windows-1252');
    for (let start = 0; start < fileSize; start += SLICE_BYTES) {
      yield { path, encoding, start, end: Math.min(fileSize, start + SLICE_BYTES), fileSize };
    }
  } catch (error) {
    remarks.fail(path, reasonOf(error));
  }
}

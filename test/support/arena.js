import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';

/**
 * Shared memory as a test's instrument. It cannot be sent to another node, but the nodes of a test share a process: each
 * thread inherits one buffer, and a region of it travels as plain data. Import this before any thread starts.
 */
const KEY = 'skerry test arena';
const WORDS = 2 ** 20;
if (getEnvironmentData(KEY) === undefined) setEnvironmentData(KEY, new SharedArrayBuffer(4 * WORDS));
const arena = new Int32Array(getEnvironmentData(KEY));

/** A region of zeroed words. Word 0 of the arena counts those handed out. */
export function allocate(length) {
  const start = 1 + Atomics.add(arena, 0, length);
  if (start + length > WORDS) throw new RangeError('the arena is used up');
  return { start, length };
}

export const wordsOf = ({ start, length }) => arena.subarray(start, start + length);

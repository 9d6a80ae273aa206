import type { Packet } from '../codec/index.js';
import type { Frame } from './frame.js';

const NOISE = Buffer.alloc((5 << 20) + 256);
for (let i = 0, state = 1; i < NOISE.length; i++) {
  state = (Math.imul(state, 1103515245) + 12345) | 0;
  NOISE[i] = state >>> 24;
}

/** Bytes that both threads can derive from a frame's number. */
export const contentOf = (n: number, length: number) => NOISE.subarray(n & 255, (n & 255) + length);

export const payloadOf = (frame: Frame) => frame.bytes.subarray(frame.start, frame.end);

const scratch = new Uint8Array(NOISE.length);
const words = new Int32Array(scratch.buffer);

/** Like the codec's packets, these share one scratch buffer. */
export function packetOf(n: number, length: number, natives?: unknown[], moved?: Packet['moved']): Packet {
  scratch.set(contentOf(n, length));
  return { bytes: scratch, words, length, natives, moved, size: length };
}

/** The mix that the threaded tests send: mostly small frames, some large, a few larger than any segment. */
export function lengthOf(n: number) {
  if (n % 20_011 === 5000) return (4 << 20) + (n % 999);
  return n % 499 === 0 ? n % 70_000 : n % 300;
}

export const hasNatives = (n: number) => n % 101 === 0;

export const numberedPacket = (n: number) => packetOf(n, lengthOf(n), hasNatives(n) ? [n] : undefined);

/** Plain comparisons, because `expect` is too slow to run for each of many frames. */
export function checkNumbered(frame: Frame, n: number) {
  const whole =
    frame.a === n &&
    frame.b === ~n &&
    frame.natives?.[0] === (hasNatives(n) ? n : undefined) &&
    payloadOf(frame).equals(contentOf(n, lengthOf(n)));
  if (!whole) throw new Error(`frame ${n} is damaged or out of order; it calls itself ${frame.a}`);
}

/*
 * One direction of a link: a queue in shared memory with one writer and one reader. This file is its layout and the
 * argument for it; ring-writer.ts and ring-reader.ts are its two halves.
 *
 * The ring is a cycle of segments. The writer fills one with records from front to back, ends it with a jump to
 * another, and uses it again once the reader has left it. When none is free it adds one, so it never waits.
 *
 *   frame   tag | length | kind | a | b | c | payload, padded to 8 bytes
 *   jump    tag | segment id | ticket of the segment's memory, if it is new
 *
 * Who writes each word
 *
 *   a tag                   the writer: EMPTY, then once a record's tag. The reader: EMPTY <-> ASLEEP, only by CAS
 *   the rest of a record    the writer, before the tag
 *   SEGMENTS_LEFT           the reader; these two have a cache line to themselves, which the writer reads only
 *   UNITS_READ              when it changes segment or is asked for its backlog
 *   units written           the writer, before the tag; on a line of its own, which the reader seldom reads
 *
 * Why it is right
 *
 * 1. No torn frame. The writer stores the record's body, stores EMPTY where the next tag will be, and only then
 *    exchanges the record's own tag. The reader loads that tag atomically before it touches anything else. Atomics
 *    are sequentially consistent, on ARM too, so the plain stores happen before the plain loads. A writer that dies
 *    earlier has published nothing, and there is no lock for it to hold.
 * 2. No stale tag. The reader reaches a tag only through the record before it, and that record was published after
 *    the tag was cleared. What an earlier lap left in a segment is never looked at.
 * 3. A jump is published after the frame that it leads to. So a positive tag always means that a frame is there.
 * 4. No overwrite. The reader adds one to SEGMENTS_LEFT when it follows a jump, which is in the `read` after the one
 *    that returned the segment's last frame. The writer reuses a segment only after it has loaded that count.
 * 5. No lost wake-up. To sleep, the reader swaps the very tag it waits for from EMPTY to ASLEEP. That and the writer's
 *    exchange act on one word, so one comes first: either the swap fails and the reader has input, or the exchange
 *    returns ASLEEP and the writer posts. The exchange erases the mark, so it posts once. If the writer dies between
 *    the two steps, its port closes, which wakes the reader too.
 * 6. One order. Whatever goes through the port is posted before the record that names its ticket is published, and
 *    `postMessage` has queued it at the receiver when it returns. So the ring alone fixes the order, a parcel is
 *    there when the reader asks for it, and nothing that was written waits in the writer's heap.
 * 7. No position overflows. Cursors are private offsets into a segment. The two shared counters wrap at 2^32 and
 *    are only ever subtracted modulo 2^32.
 *
 * A frame thus costs each side one atomic operation, on a cache line that it needs anyway. A shared tail index and
 * a sleep flag would add an atomic load to each write and a second cache miss to each hop.
 */

export const ASLEEP: number = -1;
export const EMPTY: number = 0;
export const JUMP: number = 1;
/** A frame without cargo. A larger tag is a frame too: `FRAME` plus the ticket of its cargo. */
export const FRAME: number = 2;

export const HEADER_WORDS: number = 6;
/** Kept free after every frame, so that a jump always fits. */
export const JUMP_WORDS: number = 4;

export const MAX_SEGMENT_BYTES: number = 4 << 20;
/** A longer payload goes through the port. Its record has the usual length, and a ticket in place of the bytes. */
export const MAX_INLINE_BYTES: number = MAX_SEGMENT_BYTES - (HEADER_WORDS + JUMP_WORDS) * 4;

/** Index of the count of jumps that the reader has followed. */
export const SEGMENTS_LEFT: number = 0;
/** Index of the count of 8-byte units that the reader has consumed. Only a statistic, so it is stored plainly. */
export const UNITS_READ: number = 1;

/** The segments that a ring is born with and never gives up. Their ids are 0 and 1. */
export const HOME_SEGMENTS: number = 2;
const HOME_BYTES = 2048;
// Two lines of 64 bytes: some processors have lines of 128, and others fetch them in pairs.
const LINE_BYTES = 128;

/** A stretch of shared memory as one thread sees it. The views span the whole buffer; `first` and `end` index words. */
export class Segment {
  readonly words: Int32Array;
  readonly bytes: Buffer;
  readonly view: DataView;
  /**
   * The garbage collector does not count shared memory, so it would let dropped segments pile up. It does count this
   * private buffer of the same size, which dies with the segment and whose pages are never touched.
   */
  readonly ballast: Buffer | undefined;

  constructor(
    readonly id: number,
    readonly memory: SharedArrayBuffer,
    readonly first: number = 0,
    readonly end: number = memory.byteLength / 4,
  ) {
    this.words = new Int32Array(memory);
    this.bytes = Buffer.from(memory);
    this.view = new DataView(memory);
    this.ballast = id < HOME_SEGMENTS ? undefined : Buffer.allocUnsafeSlow(memory.byteLength);
  }
}

/** The memory that a ring starts with: the home segments, then each side's counters. The reader starts asleep. */
export function createRing(): SharedArrayBuffer {
  const ring = new SharedArrayBuffer(HOME_SEGMENTS * HOME_BYTES + 4 * LINE_BYTES);
  Atomics.store(new Int32Array(ring), 0, ASLEEP);
  return ring;
}

export function homeSegment(ring: SharedArrayBuffer, id: number): Segment {
  return new Segment(id, ring, (id * HOME_BYTES) / 4, ((id + 1) * HOME_BYTES) / 4);
}

export function readerCounters(ring: SharedArrayBuffer): Int32Array {
  return new Int32Array(ring, HOME_SEGMENTS * HOME_BYTES + LINE_BYTES, 2);
}

/** The count of 8-byte units written, which tells a reader where the ring ends now. */
export function writerCounter(ring: SharedArrayBuffer): Int32Array {
  return new Int32Array(ring, HOME_SEGMENTS * HOME_BYTES + 3 * LINE_BYTES, 1);
}

/** The words that a payload of `length` bytes takes with its padding. */
export function paddedWords(length: number): number {
  return ((length + 7) >>> 3) << 1;
}

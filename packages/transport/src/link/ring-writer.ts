import type { Courier } from './courier.js';
import type { Cargo } from './frame.js';
import {
  ASLEEP,
  EMPTY,
  FRAME,
  HEADER_WORDS,
  JUMP,
  JUMP_WORDS,
  MAX_INLINE_BYTES,
  paddedWords,
  readerCounters,
  type Segment,
  UNITS_READ,
  writerCounter,
} from './ring.js';
import { SegmentPool, type Slot } from './segment-pool.js';

/** Up to this many words, a loop is faster than making a view to copy from. */
const LOOP_WORDS = 64;

/** A packet, or a frame that is being relayed. */
export interface Source extends Cargo {
  words: Int32Array;
}

/** The writing half of a ring. See ring.ts for the protocol. */
export class RingWriter {
  readonly #courier: Courier;
  readonly #counters: Int32Array;
  readonly #pool: SegmentPool;
  #segment: Segment;
  /** The index of the tag that the reader will wait on when it has read everything. */
  #cursor: number;
  readonly #unitsWritten: Int32Array;

  constructor(memory: SharedArrayBuffer, courier: Courier) {
    this.#courier = courier;
    this.#counters = readerCounters(memory);
    this.#pool = new SegmentPool(memory, this.#counters, courier);
    this.#segment = this.#pool.current;
    this.#cursor = this.#segment.first;
    this.#unitsWritten = writerCounter(memory);
    this.#unitsWritten[0] = Atomics.load(this.#counters, UNITS_READ);
  }

  get backlog(): number {
    return ((this.#unitsWritten[0] - Atomics.load(this.#counters, UNITS_READ)) >>> 0) * 8;
  }

  /** Writes a frame whose payload is `length` bytes of `source`, from the word at `start`. */
  write(kind: number, a: number, b: number, c: number, source: Source, start: number, length: number): void {
    const { words, end } = this.#segment;
    const count = paddedWords(length);
    const at = this.#cursor;
    const next = at + HEADER_WORDS + count;
    const hasCargo = source.natives !== undefined || source.moved !== undefined;
    if (hasCargo || next + JUMP_WORDS > end) {
      this.#writeAny(kind, a, b, c, source, start, length, hasCargo);
      return;
    }
    writeHeader(words, at, length, kind, a, b, c);
    copy(source.words, start, count, words, at + HEADER_WORDS);
    words[next] = EMPTY;
    this.#cursor = next;
    this.#unitsWritten[0] += (next - at) >> 1;
    if (Atomics.exchange(words, at, FRAME) === ASLEEP) this.#courier.wake();
  }

  close(): void {
    this.#pool.close();
  }

  /** The general case: any length, with or without cargo, in this segment or the next. */
  #writeAny(
    kind: number,
    a: number,
    b: number,
    c: number,
    source: Source,
    start: number,
    length: number,
    hasCargo: boolean,
  ): void {
    // Posting comes first: it can throw, and must then leave the ring as it was.
    const { words: payload, natives, moved } = source;
    const tag = hasCargo ? FRAME + this.#courier.send({ natives, moved }, moved) : FRAME;
    const count = paddedWords(length);
    const inline = length <= MAX_INLINE_BYTES;
    const ticket = inline ? 0 : this.#sendPayload(payload, start, count);
    const size = HEADER_WORDS + (inline ? count : 2);

    const from = this.#segment.words;
    const cursor = this.#cursor;
    let jump: Slot | undefined;
    if (cursor + size + JUMP_WORDS > this.#segment.end) jump = this.#pool.take((size + JUMP_WORDS) * 4);
    const segment = jump === undefined ? this.#segment : jump.segment;
    const at = jump === undefined ? cursor : segment.first;
    const words = segment.words;

    writeHeader(words, at, length, kind, a, b, c);
    if (inline) copy(payload, start, count, words, at + HEADER_WORDS);
    else words[at + HEADER_WORDS] = ticket;
    words[at + size] = EMPTY;

    if (jump !== undefined) {
      words[at] = tag;
      from[cursor + 1] = segment.id;
      from[cursor + 2] = jump.ticket;
      this.#pool.enter(jump);
      this.#segment = segment;
    }
    this.#cursor = at + size;
    this.#unitsWritten[0] += (HEADER_WORDS + count) >> 1;
    if (Atomics.exchange(from, cursor, jump === undefined ? tag : JUMP) === ASLEEP) this.#courier.wake();
  }

  #sendPayload(source: Int32Array, start: number, count: number): number {
    const words = new Int32Array(count);
    copy(source, start, count, words, 0);
    return this.#courier.send(words.buffer, [words.buffer]);
  }
}

function writeHeader(
  words: Int32Array,
  at: number,
  length: number,
  kind: number,
  a: number,
  b: number,
  c: number,
): void {
  words[at + 1] = length;
  words[at + 2] = kind;
  words[at + 3] = a;
  words[at + 4] = b;
  words[at + 5] = c;
}

/** `count` is even. */
function copy(source: Int32Array, start: number, count: number, target: Int32Array, at: number): void {
  if (count > LOOP_WORDS) {
    target.set(source.subarray(start, start + count), at);
    return;
  }
  for (let i = 0; i < count; i += 2) {
    target[at + i] = source[start + i];
    target[at + i + 1] = source[start + i + 1];
  }
}

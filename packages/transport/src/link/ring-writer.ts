import type { Packet } from '../codec/index.js';
import type { Courier } from './courier.js';
import type { Cargo, ReceivedFrame } from './frame.js';
import * as ring from './ring.js';
import { SegmentPool, type Slot } from './segment-pool.js';

// Local constants fold into the compiled code; imported bindings are loaded at each use.
const { ASLEEP, EMPTY, FRAME, HEADER_WORDS, JUMP, JUMP_WORDS, MAX_INLINE_BYTES, UNITS_READ, paddedWords } = ring;

/** Up to this many words, a loop is faster than making a view to copy from. */
const LOOP_WORDS = 64;

/** The writing half of a ring. See ring.ts for the protocol. */
export class RingWriter {
  readonly #courier: Courier;
  readonly #counters: Int32Array;
  readonly #pool: SegmentPool;
  #segment: ring.Segment;
  /** The index of the tag that the reader will wait on when it has read everything. */
  #cursor: number;
  #unitsWritten: number;

  constructor(memory: SharedArrayBuffer, courier: Courier) {
    this.#courier = courier;
    this.#counters = ring.readerCounters(memory);
    this.#pool = new SegmentPool(memory, this.#counters, courier);
    this.#segment = this.#pool.current;
    this.#cursor = this.#segment.first;
    this.#unitsWritten = Atomics.load(this.#counters, UNITS_READ);
  }

  get backlog(): number {
    return ((this.#unitsWritten - Atomics.load(this.#counters, UNITS_READ)) >>> 0) * 8;
  }

  write(kind: number, a: number, b: number, c: number, packet: Packet | undefined): void {
    let length = 0;
    if (packet !== undefined) {
      length = packet.length;
      if (length > LOOP_WORDS * 4 || packet.natives !== undefined || packet.moved !== undefined) {
        this.#writeAny(kind, a, b, c, packet.bytes, 0, length, packet);
        return;
      }
    }
    const count = paddedWords(length);
    const at = this.#cursor;
    const next = at + HEADER_WORDS + count;
    if (next + JUMP_WORDS > this.#segment.end) {
      this.#writeAny(kind, a, b, c, packet?.bytes, 0, length, undefined);
      return;
    }
    const words = this.#segment.words;
    writeHeader(words, at, length, kind, a, b, c);
    if (packet !== undefined) {
      const source = packet.words;
      for (let i = 0, to = at + HEADER_WORDS; i < count; i += 2, to += 2) {
        words[to] = source[i];
        words[to + 1] = source[i + 1];
      }
    }
    words[next] = EMPTY;
    this.#cursor = next;
    this.#unitsWritten = (this.#unitsWritten + ((next - at) >> 1)) | 0;
    if (Atomics.exchange(words, at, FRAME) === ASLEEP) this.#courier.wake();
  }

  forward(kind: number, frame: ReceivedFrame): void {
    this.#writeAny(kind, frame.a, frame.b, frame.c, frame.bytes, frame.start, frame.end - frame.start, frame);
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
    source: Uint8Array | undefined,
    start: number,
    length: number,
    cargo: Cargo | undefined,
  ): void {
    // Posting comes first: it can throw, and must then leave the ring as it was.
    const tag = cargo === undefined ? FRAME : FRAME + this.#sendCargo(cargo);
    const inline = length <= MAX_INLINE_BYTES;
    const ticket = source === undefined || inline ? 0 : this.#sendBytes(source, start, length);
    const size = HEADER_WORDS + (inline ? paddedWords(length) : 2);

    const from = this.#segment.words;
    const cursor = this.#cursor;
    let jump: Slot | undefined;
    if (cursor + size + JUMP_WORDS > this.#segment.end) jump = this.#pool.take((size + JUMP_WORDS) * 4);
    const segment = jump === undefined ? this.#segment : jump.segment;
    const at = jump === undefined ? cursor : segment.first;
    const words = segment.words;

    writeHeader(words, at, length, kind, a, b, c);
    if (!inline) words[at + HEADER_WORDS] = ticket;
    else if (source !== undefined) copy(source, start, length, segment.bytes, (at + HEADER_WORDS) * 4);
    words[at + size] = EMPTY;
    const units = (HEADER_WORDS + paddedWords(length)) >> 1;

    if (jump !== undefined) {
      words[at] = tag;
      from[cursor + 1] = segment.id;
      from[cursor + 2] = jump.ticket;
      this.#pool.enter(jump);
      this.#segment = segment;
    }
    this.#cursor = at + size;
    this.#unitsWritten = (this.#unitsWritten + units) | 0;
    if (Atomics.exchange(from, cursor, jump === undefined ? tag : JUMP) === ASLEEP) this.#courier.wake();
  }

  #sendCargo({ natives, moved }: Cargo): number {
    if (natives === undefined && moved === undefined) return 0;
    return this.#courier.send({ natives, moved }, moved);
  }

  #sendBytes(source: Uint8Array, start: number, length: number): number {
    const bytes = new Uint8Array(paddedWords(length) * 4);
    copy(source, start, length, bytes, 0);
    return this.#courier.send(bytes.buffer, [bytes.buffer]);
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

function copy(source: Uint8Array, start: number, length: number, target: Uint8Array, at: number): void {
  if (length <= LOOP_WORDS) for (let i = 0; i < length; i++) target[at + i] = source[start + i];
  else target.set(new Uint8Array(source.buffer, start, length), at);
}

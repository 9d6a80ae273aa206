import type { Courier } from './courier.js';
import type { ReceivedFrame } from './frame.js';
import {
  ASLEEP,
  EMPTY,
  FRAME,
  HEADER_WORDS,
  homeSegment,
  JUMP,
  MAX_INLINE_BYTES,
  paddedWords,
  readerCounters,
  SEGMENTS_LEFT,
  Segment,
  UNITS_READ,
  writerCounter,
} from './ring.js';

/** The reading half of a ring. See ring.ts for the protocol. */
export class RingReader {
  readonly #courier: Courier;
  readonly #counters: Int32Array;
  readonly #unitsWritten: Int32Array;
  readonly #segments = new Map<number, Segment>();
  readonly #frame: ReceivedFrame;
  #segment: Segment;
  /** The current segment's words, kept here to save `hasInput` a load. */
  #words: Int32Array;
  #cursor: number;
  #unitsRead: number;
  /** Whether the frame points at anything but the current segment. It saves the usual read five stores. */
  #frameIsUnusual = false;

  constructor(memory: SharedArrayBuffer, courier: Courier) {
    this.#courier = courier;
    this.#counters = readerCounters(memory);
    this.#unitsWritten = writerCounter(memory);
    this.#unitsRead = Atomics.load(this.#counters, UNITS_READ);
    this.#segment = homeSegment(memory, 0);
    this.#segments.set(0, this.#segment).set(1, homeSegment(memory, 1));
    const { words, bytes, view, first } = this.#segment;
    this.#words = words;
    this.#cursor = first;
    this.#frame = {
      kind: 0,
      a: 0,
      b: 0,
      c: 0,
      words,
      bytes,
      view,
      start: 0,
      end: 0,
      natives: undefined,
      moved: undefined,
    };
  }

  get hasInput(): boolean {
    return Atomics.load(this.#words, this.#cursor) > EMPTY;
  }

  /** Whether the mark that `sleep` left is still waiting for the writer. */
  get isMarked(): boolean {
    return Atomics.load(this.#words, this.#cursor) === ASLEEP;
  }

  markEnd(): () => boolean {
    const end = Atomics.load(this.#unitsWritten, 0);
    return () => ((end - this.#unitsRead) | 0) > 0;
  }

  sleep(): boolean {
    return Atomics.compareExchange(this.#words, this.#cursor, EMPTY, ASLEEP) <= EMPTY;
  }

  wake(): void {
    Atomics.compareExchange(this.#words, this.#cursor, ASLEEP, EMPTY);
  }

  read(): ReceivedFrame | undefined {
    if (this.#frameIsUnusual) this.#resetFrame();
    let tag = Atomics.load(this.#words, this.#cursor);
    if (tag <= EMPTY) return undefined;
    if (tag === JUMP) {
      tag = this.#jump();
      if (tag <= EMPTY) return undefined;
    }
    const words = this.#words;
    const at = this.#cursor;
    const frame = this.#frame;
    const length = words[at + 1];
    frame.kind = words[at + 2];
    frame.a = words[at + 3];
    frame.b = words[at + 4];
    frame.c = words[at + 5];
    if (length >>> 0 > MAX_INLINE_BYTES) return this.#readOversize(tag, length >>> 0);
    const size = HEADER_WORDS + paddedWords(length);
    frame.start = (at + HEADER_WORDS) << 2;
    frame.end = frame.start + length;
    this.#advance(size, size);
    if (tag !== FRAME) this.#claimCargo(tag);
    return frame;
  }

  forget(ids: number[]): void {
    for (const id of ids) this.#segments.delete(id);
  }

  /** Lets go of the ring. From now on there is never any input. */
  close(): void {
    this.#segments.clear();
    this.#segment = new Segment(0, new SharedArrayBuffer(8));
    this.#words = this.#segment.words;
    this.#cursor = 0;
    this.#frameIsUnusual = true;
  }

  #advance(words: number, wordsCounted: number): void {
    this.#cursor += words;
    this.#unitsRead = (this.#unitsRead + (wordsCounted >> 1)) | 0;
    this.#counters[UNITS_READ] = this.#unitsRead;
  }

  /** Follows the jump at the cursor, and returns the tag that it leads to. */
  #jump(): number {
    const id = this.#words[this.#cursor + 1];
    let segment = this.#segments.get(id);
    if (segment === undefined) {
      const memory = this.#courier.claimMemory<SharedArrayBuffer>(this.#words[this.#cursor + 2]);
      if (memory === undefined) return this.#endEarly();
      segment = new Segment(id, memory);
      this.#segments.set(id, segment);
    }
    this.#segment = segment;
    this.#words = segment.words;
    this.#cursor = segment.first;
    this.#resetFrame();
    Atomics.add(this.#counters, SEGMENTS_LEFT, 1);
    return segment.words[segment.first];
  }

  #readOversize(tag: number, length: number): ReceivedFrame | undefined {
    const memory = this.#courier.claimMemory<ArrayBuffer>(this.#words[this.#cursor + HEADER_WORDS]);
    if (memory === undefined) {
      this.#endEarly();
      return undefined;
    }
    const frame = this.#frame;
    frame.words = new Int32Array(memory);
    frame.bytes = Buffer.from(memory);
    frame.view = new DataView(memory);
    frame.start = 0;
    frame.end = length;
    this.#frameIsUnusual = true;
    this.#advance(HEADER_WORDS + 2, HEADER_WORDS + paddedWords(length));
    if (tag !== FRAME) this.#claimCargo(tag);
    return frame;
  }

  #claimCargo(tag: number): void {
    const cargo = this.#courier.claimCargo(tag - FRAME);
    // A frame whose natives could not be rebuilt still arrives, with none, so that its loss can be accounted for.
    this.#frame.natives = cargo === undefined ? [] : cargo.natives;
    this.#frame.moved = cargo?.moved;
    // V8 looks at how much memory its young buffers hold only when it allocates one, not when one is moved in.
    // Without this, dead buffers pile up until they cost a full collection.
    if (cargo?.moved !== undefined) new ArrayBuffer(1);
    this.#frameIsUnusual = true;
  }

  /** Plain memory is missing only if the writer's port closed before it was posted, so its stream ends here. */
  #endEarly(): number {
    this.close();
    return EMPTY;
  }

  #resetFrame(): void {
    const frame = this.#frame;
    frame.words = this.#words;
    frame.bytes = this.#segment.bytes;
    frame.view = this.#segment.view;
    frame.natives = undefined;
    frame.moved = undefined;
    this.#frameIsUnusual = false;
  }
}

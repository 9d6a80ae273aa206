import { type RawBuffer, Tag } from './format.js';

const INITIAL_CAPACITY = 4096;
const MAX_IDLE_CAPACITY = 4 * 1024 * 1024;

/** Up to this length a loop beats a call into Node. */
const MAX_LOOPED_STRING = 40;
const BEYOND_LATIN1 = /[\u0100-\uffff]/;

/** Growing scratch memory that primitives are written to. */
export class Output {
  bytes!: RawBuffer;
  words!: Int32Array;
  view!: DataView;
  length = 0;
  private capacity = 0;

  constructor() {
    this.allocate(INITIAL_CAPACITY);
  }

  /** Lets go of the memory that a huge message needed. Its packet keeps it for as long as it is used. */
  shrink(): void {
    if (this.capacity > MAX_IDLE_CAPACITY) this.allocate(INITIAL_CAPACITY);
  }

  /** Starts a packet, which holds no `Repeat` so far. */
  begin(): void {
    this.bytes[0] = 0;
    this.length = 1;
  }

  tag(tag: number): void {
    const at = this.claim(1);
    this.bytes[at] = tag;
  }

  tagged16(tag: number, value: number): void {
    const at = this.claim(3);
    this.bytes[at] = tag;
    this.view.setUint16(at + 1, value, true);
  }

  tagged32(tag: number, value: number): void {
    const at = this.claim(5);
    this.bytes[at] = tag;
    this.view.setInt32(at + 1, value, true);
  }

  tagged64(tag: number, value: number): void {
    const at = this.claim(9);
    this.bytes[at] = tag;
    this.view.setFloat64(at + 1, value, true);
  }

  number(value: number): void {
    // One claim and no further calls keep this small enough to be inlined for every field.
    const at = this.claim(9);
    const { view } = this;
    if ((value | 0) !== value || (value === 0 && 1 / value < 0)) {
      view.setUint8(at, Tag.Float64);
      view.setFloat64(at + 1, value, true);
    } else if (value >>> 7 === 0) {
      view.setUint8(at, Tag.SmallInt | value);
      this.length = at + 1;
    } else {
      view.setUint8(at, Tag.Int32);
      view.setInt32(at + 1, value, true);
      this.length = at + 5;
    }
  }

  string(text: string): void {
    const { length } = text;
    if (length <= MAX_LOOPED_STRING) {
      const at = this.claim(length + 1);
      const { bytes } = this;
      let bits = 0;
      for (let index = 0; index < length; index++) {
        const code = text.charCodeAt(index);
        bits |= code;
        bytes[at + 1 + index] = code;
      }
      bytes[at] = Tag.ShortString | length;
      if (bits <= 0xff) return;
      this.length = at;
    }
    this.longString(text);
  }

  binary(tag: number, source: Uint8Array): void {
    this.tagged32(tag, source.length);
    const at = this.claim(source.length);
    this.bytes.set(source, at);
  }

  private longString(text: string): void {
    // The test takes no time on a string that V8 holds as bytes. UTF-8 would be slower and lose lone surrogates.
    const wide = BEYOND_LATIN1.test(text);
    const size = wide ? text.length * 2 : text.length;
    this.tagged32(wide ? Tag.Utf16 : Tag.Latin1, size);
    const at = this.claim(size);
    if (wide) this.bytes.ucs2Write(text, at, size);
    else this.bytes.latin1Write(text, at, size);
  }

  /** Makes room and returns where it starts. It may replace `bytes` and `view`, so read those afterwards. */
  private claim(size: number): number {
    const at = this.length;
    if (at + size > this.capacity) this.grow(at + size);
    this.length = at + size;
    return at;
  }

  private grow(needed: number): void {
    const written = this.bytes.subarray(0, this.length);
    this.allocate(Math.ceil(Math.max(needed + INITIAL_CAPACITY, this.capacity * 2) / 8) * 8);
    this.bytes.set(written);
  }

  private allocate(capacity: number): void {
    const memory = new ArrayBuffer(capacity);
    this.bytes = Buffer.from(memory) as RawBuffer;
    this.words = new Int32Array(memory);
    this.view = new DataView(memory);
    this.capacity = capacity;
  }
}

import type { RawBuffer } from './format.js';

const MAX_CACHED_LENGTH = 16;
const SLOT_BITS = 11;

/** V8 copies a substring up to this length. A longer one would keep the whole window alive. */
const MAX_COPIED_SUBSTRING = 12;
const WINDOW = 1024;

// Recent short strings of all the thread's decoders, found by their bytes. The sender needs no state for it, and a
// hit gives a string that V8 has already interned if it was used as a key.
const strings: string[] = new Array(1 << SLOT_BITS).fill('');
const contents = new Int32Array(4 << SLOT_BITS);

/** For each length, four words that clear the bytes past a string's end. */
const MASKS = Int32Array.from({ length: 4 * (MAX_CACHED_LENGTH + 1) }, (_, index) => {
  const kept = (index >> 2) - 4 * (index & 3);
  return kept >= 4 ? -1 : (1 << (8 * Math.max(kept, 0))) - 1;
});

/** Reads the short strings of a message. */
export class ShortStrings {
  /** A stretch of the message as text. Cutting a string from it is several times cheaper than a call into Node. */
  #window = '';
  #windowStart = 0;

  /** Must be called before each message, whose bytes may lie where the last one's did. */
  reset(): void {
    this.#window = '';
  }

  /** Reads `length` Latin-1 characters, which the caller has checked to lie before the message's `end`. */
  read(bytes: RawBuffer, view: DataView, at: number, length: number, end: number): string {
    if (length > MAX_CACHED_LENGTH || at + MAX_CACHED_LENGTH > bytes.length) return bytes.latin1Slice(at, at + length);
    const masks = length << 2;
    const a = view.getInt32(at, true) & MASKS[masks];
    const b = view.getInt32(at + 4, true) & MASKS[masks + 1];
    // Not read without need: they may lie in a cache line that the writer is filling.
    const c = length > 8 ? view.getInt32(at + 8, true) & MASKS[masks + 2] : 0;
    const d = length > 12 ? view.getInt32(at + 12, true) & MASKS[masks + 3] : 0;
    const slot = Math.imul(a ^ Math.imul(b ^ Math.imul(c ^ Math.imul(d, 31), 31), 31), 0x9e3779b1) >>> (32 - SLOT_BITS);
    const base = slot << 2;
    if (contents[base] === a && contents[base + 1] === b && contents[base + 2] === c && contents[base + 3] === d) {
      if (strings[slot].length !== length) strings[slot] = bytes.latin1Slice(at, at + length);
      return strings[slot];
    }
    // A string is kept only when it comes again, so that unique ones die young.
    strings[slot] = '';
    contents[base] = a;
    contents[base + 1] = b;
    contents[base + 2] = c;
    contents[base + 3] = d;
    return this.#cut(bytes, at, length, end);
  }

  #cut(bytes: RawBuffer, at: number, length: number, end: number): string {
    if (length > MAX_COPIED_SUBSTRING) return bytes.latin1Slice(at, at + length);
    if (this.#window === '' || at + length > this.#windowStart + this.#window.length) {
      this.#window = bytes.latin1Slice(at, Math.min(end, at + WINDOW));
      this.#windowStart = at;
    }
    const offset = at - this.#windowStart;
    return this.#window.substring(offset, offset + length);
  }
}

/**
 * The wire format. A packet is one byte, 1 if it holds a `Repeat` and else 0, and then one value. A value is a tag and
 * what the tag calls for. Numbers are little-endian; lengths and counts take four bytes. Both ends run the same
 * version, and nothing is stored.
 */
export const Tag = {
  Undefined: 0,
  Null: 1,
  False: 2,
  True: 3,
  Int32: 4,
  Float64: 5,
  /** A string of hexadecimal digits, with its sign. */
  BigInt: 6,
  /** A length in bytes, then the characters. */
  Latin1: 7,
  Utf16: 8,
  /** The number of an earlier object, counted in the order in which objects begin. */
  Repeat: 9,
  /** A slot of two bytes, then a value for each key of the shape in that slot. */
  Shaped: 10,
  /** A slot, a count in one byte and the keys to put in that slot, then the values. */
  NewShape: 11,
  /** A count, then keys and values in turn. */
  Fields: 12,
  /** A count, then the elements. */
  Dense: 13,
  Date: 14,
  /** A length, then the bytes. */
  Buffer: 15,
  ArrayBuffer: 16,
  /** An index into the packet's natives. */
  Native: 17,
  /** The same, for an `ArrayBuffer` that arrives as a `Buffer`. */
  NativeBuffer: 18,
  /** The handle's data. */
  Handle: 19,
  /** A count of items, a kind and the length of the head in a byte each, the head, the items. */
  Parts: 20,
  /** In place of an item: a field that its error has lost. */
  Dropped: 21,
  /** A handle's `Locator`: `a`, its kind in a byte, `b`, and then its name as a string. */
  Located: 22,
  /** Plus a length below 64, then Latin-1 characters. */
  ShortString: 0x40,
  /** Plus an integer below 128. */
  SmallInt: 0x80,
} as const;

/** The methods behind `write` and `toString`, which are slower by the time it takes them to look up an encoding. */
export interface RawBuffer extends Buffer {
  latin1Write(text: string, offset: number, length: number): number;
  ucs2Write(text: string, offset: number, length: number): number;
  latin1Slice(start: number, end: number): string;
  ucs2Slice(start: number, end: number): string;
}

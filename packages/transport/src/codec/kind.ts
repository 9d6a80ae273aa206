/** What an object is to the codec. The numbers are part of the wire format. */
export const Kind = {
  Object: 0,
  Array: 1,
  Map: 2,
  Set: 3,
  Error: 4,
  Date: 5,
  RegExp: 6,
  Boxed: 7,
  View: 8,
  Handle: 9,
  Buffer: 10,
  ArrayBuffer: 11,
  Port: 12,
  /** Only Node itself can copy it: a `SharedArrayBuffer`, a `Blob`, a key. */
  Native: 13,
} as const;

export type Kind = (typeof Kind)[keyof typeof Kind];

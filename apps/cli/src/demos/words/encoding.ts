export type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'windows-1252';

export function decode(bytes: Uint8Array, encoding: Encoding): string {
  // A byte-order mark is kept: it is no letter, and in the middle of a file it parts two words.
  const decoder = new TextDecoder(encoding, { ignoreBOM: true });
  if (encoding !== 'windows-1252') return decoder.decode(bytes);
  // Some versions of Node take this for Latin-1 unless it is streamed, and so lose š, œ, ž and Ÿ.
  return decoder.decode(bytes, { stream: true });
}

/** The first index from `index` on that is not inside a character. */
export function characterStart(bytes: Uint8Array, index: number, encoding: Encoding): number {
  if (encoding === 'windows-1252') return index;
  if (encoding === 'utf-8') {
    let start = index;
    while (start < index + 3 && (bytes[start] & 0xc0) === 0x80) start++;
    return start;
  }
  const isLowSurrogate = (bytes[encoding === 'utf-16le' ? index + 1 : index] & 0xfc) === 0xdc;
  return isLowSurrogate ? index + 2 : index;
}

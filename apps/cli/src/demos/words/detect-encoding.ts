import { isAscii } from 'node:buffer';
import type { FileHandle } from 'node:fs/promises';
import { decode, type Encoding } from './encoding.js';
import { readAt } from './read-at.js';

const HEAD_BYTES = 8192;
const BLOCK_BYTES = 2 ** 20;
/** How many characters beyond ASCII settle the choice between UTF-8 and Windows-1252. */
const ENOUGH_EVIDENCE = 1000;
/** Control characters, less those that text and logs use, such as tabs, line breaks, backspace and escape. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what is looked for
const ODD_CONTROLS = /[\x01-\x06\x0e-\x19]/g;

/** A file's encoding, or `undefined` if it is not text in any that we read. */
export async function detectEncoding(file: FileHandle, size: number): Promise<Encoding | undefined> {
  const head = await readAt(file, 0, new Uint8Array(HEAD_BYTES));
  const declared = byteOrderMark(head);
  if (declared) return isText(decode(head, declared)) ? declared : undefined;
  if (head.includes(0)) return unmarkedUtf16(head);
  return isText(decode(head, 'windows-1252')) ? utf8OrLegacy(file, size) : undefined;
}

function byteOrderMark([first, second, third]: Uint8Array): Encoding | undefined {
  if (first === 0xef && second === 0xbb && third === 0xbf) return 'utf-8';
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  if (first === 0xfe && second === 0xff) return 'utf-16be';
  return undefined;
}

const occurrences = (pattern: RegExp, text: string): number => text.match(pattern)?.length ?? 0;

/** One byte in fourteen of compressed data is an odd control. */
function isText(head: string): boolean {
  return !head.includes('\0') && occurrences(ODD_CONTROLS, head) <= 1 + head.length / 50;
}

/** Read the right way round, text in almost any script has a good share of ASCII: its spaces and line breaks. */
function unmarkedUtf16(head: Uint8Array): Encoding | undefined {
  if (head.length % 2 !== 0) return undefined;
  const [little, big] = (['utf-16le', 'utf-16be'] as const).map((encoding) => {
    const text = decode(head, encoding);
    return { encoding, text, ascii: occurrences(/[\t\n\r -~]/g, text) };
  });
  const [best, other] = little.ascii >= big.ascii ? [little, big] : [big, little];
  const isPlain = best.ascii >= best.text.length / 20 && best.ascii > 4 * other.ascii;
  // The head may end in half of a surrogate pair; any other half is damage.
  return isPlain && isText(best.text) && !best.text.slice(0, -1).includes('\ufffd') ? best.encoding : undefined;
}

/**
 * Takes a vote, as far into the file as it must. One character would not do: `ß“` in Windows-1252 is valid UTF-8, and
 * a UTF-8 file may have a damaged byte.
 */
async function utf8OrLegacy(file: FileHandle, size: number): Promise<Encoding> {
  const buffer = new Uint8Array(Math.min(size, BLOCK_BYTES));
  const decoder = new TextDecoder();
  let valid = 0;
  let invalid = 0;
  for (let position = 0; position < size && valid + invalid < ENOUGH_EVIDENCE; position += buffer.length) {
    const block = await readAt(file, position, buffer);
    const isLast = position + buffer.length >= size;
    // Of an ASCII block one byte is enough, to end a sequence that the block before it left open.
    const text = decoder.decode(isAscii(block) ? block.subarray(0, 1) : block, { stream: !isLast });
    // U+FFFD marks each invalid sequence, but a file may also hold that character, validly.
    const broken = occurrences(/\ufffd/g, text) - occurrences(/\xef\xbf\xbd/g, asLatin1(block));
    invalid += broken;
    valid += occurrences(/\P{ASCII}/gu, text) - broken;
  }
  return valid > invalid || invalid <= 0 ? 'utf-8' : 'windows-1252';
}

function asLatin1(bytes: Uint8Array): string {
  return isAscii(bytes) ? '' : Buffer.from(bytes).toString('latin1');
}

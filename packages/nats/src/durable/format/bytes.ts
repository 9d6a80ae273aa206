import { endianness } from 'node:os';

type ViewType = (new (buffer: ArrayBuffer) => ArrayBufferView) & { readonly BYTES_PER_ELEMENT?: number };

/** `Float16Array` is left out, since not every supported Node could read it back. */
const VIEW_TYPES = new Map<string, ViewType>(
  Object.entries({
    Int8Array,
    Uint8Array,
    Uint8ClampedArray,
    Int16Array,
    Uint16Array,
    Int32Array,
    Uint32Array,
    Float32Array,
    Float64Array,
    BigInt64Array,
    BigUint64Array,
    DataView,
  }),
);

const IS_BIG_ENDIAN = endianness() === 'BE';

export const isStorableBinary = (type: string): boolean =>
  type === 'Buffer' || type === 'ArrayBuffer' || VIEW_TYPES.has(type);

/** Between this machine's order and little-endian, either way, in place. */
function reorder(bytes: Buffer, type: string): Buffer {
  const width = VIEW_TYPES.get(type)?.BYTES_PER_ELEMENT;
  if (width === 2) return bytes.swap16();
  if (width === 4) return bytes.swap32();
  return width === 8 ? bytes.swap64() : bytes;
}

export function toBase64(type: string, view: ArrayBufferView): string {
  const bytes = Buffer.from(view.buffer, view.byteOffset, view.byteLength);
  return (IS_BIG_ENDIAN ? reorder(Buffer.from(bytes), type) : bytes).toString('base64');
}

export function fromBase64(type: string, text: string): object {
  const decoded = Buffer.from(text, 'base64');
  // Node skips what it cannot decode.
  if (decoded.toString('base64') !== text) throw new TypeError('bytes are not in base64');
  // A small Buffer lies in a pool, beside other people's data.
  const { buffer } = new Uint8Array(IS_BIG_ENDIAN ? reorder(decoded, type) : decoded);
  if (type === 'ArrayBuffer') return buffer;
  if (type === 'Buffer') return Buffer.from(buffer);
  const View = VIEW_TYPES.get(type);
  if (View === undefined) throw new TypeError('bytes have an unknown type');
  return new View(buffer);
}

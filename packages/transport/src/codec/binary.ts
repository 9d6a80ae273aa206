import { types } from 'node:util';
import { builtIn, VIEW_TYPES } from './lineage.js';

type ViewType = (new (
  buffer: ArrayBufferLike,
  offset: number,
  length: number,
) => ArrayBufferView) & {
  BYTES_PER_ELEMENT?: number;
};

/** Makes a `Buffer`, a typed array or a `DataView`, by the name of its type. */
export function createView(type: string, buffer: unknown, byteOffset: number, byteLength: number): ArrayBufferView {
  // Given a number in place of a buffer, a typed array would allocate that much.
  if (!types.isAnyArrayBuffer(buffer)) throw new TypeError('a view needs a buffer');
  if (type === 'Buffer') return Buffer.from(buffer, byteOffset, byteLength);
  if (!VIEW_TYPES.includes(type)) throw new TypeError('unknown type of view');
  const View = builtIn<ViewType>(type);
  return new View(buffer, byteOffset, byteLength / (View.BYTES_PER_ELEMENT ?? 1));
}

/** From this size on, it pays to ask Node for memory that is not first filled with zeros. */
const MIN_UNFILLED = 4096;

/** Copies bytes into a buffer of their own. */
export function copyBytes(bytes: Uint8Array): ArrayBuffer {
  const copy =
    bytes.length < MIN_UNFILLED ? new Uint8Array(new ArrayBuffer(bytes.length)) : Buffer.allocUnsafeSlow(bytes.length);
  copy.set(bytes);
  return copy.buffer;
}

export function isResizable(buffer: ArrayBuffer): boolean {
  return (buffer as { resizable?: boolean }).resizable === true;
}

export function copyBuffer(buffer: ArrayBuffer): ArrayBuffer {
  return isResizable(buffer) ? structuredClone(buffer) : copyBytes(new Uint8Array(buffer));
}

import { types } from 'node:util';
import threads, { MessagePort } from 'node:worker_threads';
import { Unsendable } from './unsendable.js';

const WASM_PAGE = 65_536;

/** Marks sit on the buffers and ports themselves, so only a message that holds one ever looks here. */
export const marks = new WeakSet<object>();

// Absent from Node 20, which copies a buffer that it cannot move. Later versions throw instead.
const { isMarkedAsUntransferable } = threads as { isMarkedAsUntransferable?: (value: object) => boolean };

/**
 * Marks buffers or ports in `value` to be moved, not copied, by the next send that carries them. A refused send leaves
 * the marks in place. Of a view that does not own its whole buffer, only its own bytes are sent, as a copy.
 */
export function transfer<T>(value: T, moved: readonly (ArrayBuffer | ArrayBufferView | MessagePort)[]): T {
  if (!Array.isArray(moved)) throw new TypeError('transfer takes an array of buffers or ports as its second argument');
  for (const target of Array.from(moved, targetOf)) marks.add(target);
  return value;
}

function targetOf(item: unknown, index: number): object {
  if (item instanceof MessagePort) return item;
  const buffer = ArrayBuffer.isView(item) ? item.buffer : item;
  if (types.isSharedArrayBuffer(buffer)) {
    throw new TypeError(`transfer cannot move item ${index}, which is shared memory; send it as it is`);
  }
  if (!types.isArrayBuffer(buffer)) {
    throw new TypeError(`transfer cannot move item ${index}; list only ArrayBuffers, views of them and MessagePorts`);
  }
  if (isDetached(buffer)) throw new TypeError(`transfer cannot move item ${index}, which was already moved`);
  return ArrayBuffer.isView(item) && item.byteLength < buffer.byteLength ? item : buffer;
}

export function isDetached(buffer: ArrayBufferLike): boolean {
  if (buffer.byteLength > 0) return false;
  try {
    new Uint8Array(buffer);
    return false;
  } catch {
    return true;
  }
}

export function refuseDetached(): Unsendable {
  return new Unsendable('a buffer that was already moved', 'leave out transfer if the sender still needs it');
}

/** False for the memory of Node's buffer pool and of WebAssembly, where listing it would make `postMessage` throw. */
export function canMoveBuffer(buffer: ArrayBuffer): boolean {
  if (isMarkedAsUntransferable === undefined) return true;
  return !isMarkedAsUntransferable(buffer) && (buffer.byteLength % WASM_PAGE !== 0 || passesTransferCheck(buffer));
}

export function checkPort(port: MessagePort): void {
  if (!passesTransferCheck(port))
    throw new Unsendable('a MessagePort that is closed or already moved', 'open a new one');
  if (!marks.has(port)) throw new Unsendable('a MessagePort', 'mark it to be moved with transfer(value, [port])');
}

/** Checks again what a message is about to move: a getter in it may have moved or closed something meanwhile. */
export function checkMoves(moved: readonly (ArrayBuffer | MessagePort)[]): void {
  for (const item of moved) {
    if (item instanceof MessagePort) checkPort(item);
    else if (!marks.has(item) || isDetached(item)) throw refuseDetached();
  }
}

const TRIPWIRE = {
  get reached(): never {
    throw TRIPWIRE;
  },
};

/** Node checks the transfer list, then reads the value, then moves. Stopping it at the second step moves nothing. */
function passesTransferCheck(item: ArrayBuffer | MessagePort): boolean {
  try {
    structuredClone(TRIPWIRE, { transfer: [item] });
  } catch (error) {
    return error === TRIPWIRE;
  }
  return false;
}

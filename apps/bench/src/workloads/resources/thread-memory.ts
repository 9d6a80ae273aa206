import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

setFlagsFromString('--expose-gc');
const collect: () => void = runInNewContext('gc');

// Node's figures leave out shared memory, so each thread keeps a list of what it has made since this module loaded.
const shared: SharedArrayBuffer[] = [];
globalThis.SharedArrayBuffer = new Proxy(SharedArrayBuffer, {
  construct(target, args): SharedArrayBuffer {
    const buffer: SharedArrayBuffer = Reflect.construct(target, args);
    shared.push(buffer);
    return buffer;
  },
});

export const sharedMemory = (): number => shared.reduce((sum, buffer) => sum + buffer.byteLength, 0);

/** The bytes of this thread's live heap, its buffers, and the shared memory that it made. */
export function threadMemory(): number {
  // The second collection waits for the first one's sweep of buffers.
  collect();
  collect();
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external + sharedMemory();
}

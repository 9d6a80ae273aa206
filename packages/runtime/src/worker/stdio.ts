import { writeSync } from 'node:fs';
import type { Writable } from 'node:stream';

type Done = (error?: Error | null) => void;

/** What `writeAll` sleeps on while a pipe is full. */
const never = new Int32Array(new SharedArrayBuffer(4));

function writeAll(descriptor: number, chunk: string | Uint8Array, encoding: BufferEncoding): void {
  const bytes = typeof chunk === 'string' ? Buffer.from(chunk, encoding) : chunk;
  for (let written = 0; written < bytes.length; ) {
    try {
      written += writeSync(descriptor, bytes, written);
    } catch (error) {
      // Any other error means that the reader has gone, and `console` ignores that too.
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') return;
      Atomics.wait(never, 0, 0, 1);
    }
  }
}

function redirect(stream: Writable, descriptor: number): void {
  stream._write = (chunk, encoding, done: Done) => {
    writeAll(descriptor, chunk, encoding);
    done();
  };
  stream._writev = (chunks, done: Done) => {
    for (const { chunk, encoding } of chunks) writeAll(descriptor, chunk, encoding);
    done();
  };
}

/**
 * A worker's output normally goes by way of the main thread, and what is still queued is lost if the worker is ended.
 * This writes it straight to the process's descriptors, blocking on a full pipe as the main thread does.
 */
export function writeOutputDirectly(): void {
  redirect(process.stdout, 1);
  redirect(process.stderr, 2);
}

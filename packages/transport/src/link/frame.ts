import type { Transferable } from 'node:worker_threads';
import type { Payload } from '../codec/index.js';

/**
 * Four int32s and a payload, empty if the frame was written without a packet. A link hands out one object again
 * and again: it and the memory it points at are valid until that link's next `read()`.
 */
export interface Frame extends Payload {
  kind: number;
  a: number;
  b: number;
  c: number;
}

/** What a reader really hands out. The extra fields let a relay copy it by words, and move on what was moved. */
export interface ReceivedFrame extends Frame {
  words: Int32Array;
  moved: Transferable[] | undefined;
}

/** The part of a frame that only a port can carry. */
export interface Cargo {
  natives: unknown[] | undefined;
  moved: Transferable[] | undefined;
}

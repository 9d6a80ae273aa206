import type { Transferable } from 'node:worker_threads';
import { EncodePass } from './encode-pass.js';
import type { Handles } from './handles.js';
import { Output } from './output.js';
import { SentShapes } from './sent-shapes.js';
import { marks } from './transfer.js';

/** An encoded message. Its bytes are valid until the next `encode` on this thread, by any encoder. */
export interface Packet {
  /** Private scratch memory. Its `byteOffset` is 0 and its buffer's length a multiple of 8. */
  bytes: Uint8Array;
  /** The same memory, so that a link can copy small packets by word. */
  words: Int32Array;
  /** The bytes used. */
  length: number;
  /** What must go through the MessagePort. */
  natives: unknown[] | undefined;
  /** The transfer list for `natives`. */
  moved: Transferable[] | undefined;
  /** A rough weight in bytes, natives included. */
  size: number;
}

/** The scratch memory that all of a thread's encoders share. An encode inside another, from a getter, makes its own. */
let shared: Output | undefined;
let sharedInUse = false;

/**
 * The sending end of one stream of messages. Every packet must be either discarded or given to the stream's one
 * decoder, in the order in which `encode` returned them.
 */
export class Encoder {
  readonly #handles: Handles;
  readonly #sent = new SentShapes();
  #encoding = false;
  /** The marks of `transfer` that the last packet used up. */
  #spent: WeakRef<object>[] | undefined = undefined;

  constructor(handles: Handles) {
    this.#handles = handles;
  }

  /** Throws `Unsendable`, or a getter's own error, and then has changed nothing. Detaches nothing itself. */
  encode(value: unknown): Packet {
    if (sharedInUse) return this.#encodeNested(value);
    shared ??= new Output();
    sharedInUse = true;
    try {
      return this.#encodeOutermost(value, shared);
    } finally {
      sharedInUse = false;
      shared.shrink();
    }
  }

  /** The last packet will not be sent: undoes what it changed. */
  discard(): void {
    if (!this.#encoding) this.#sent.rollBack(0);
    for (const reference of this.#spent ?? []) {
      const target = reference.deref();
      if (target !== undefined) marks.add(target);
    }
    this.#spent = undefined;
  }

  #encodeNested(value: unknown): Packet {
    // This packet overtakes the one being written, so it cannot rely on the shapes that that one announces.
    return this.#encoding ? this.#write(value, new Output(), undefined) : this.#encodeOutermost(value, new Output());
  }

  #encodeOutermost(value: unknown, output: Output): Packet {
    this.#sent.settle();
    this.#encoding = true;
    try {
      return this.#write(value, output, this.#sent);
    } catch (error) {
      this.#sent.rollBack(0);
      this.#spent = undefined;
      throw error;
    } finally {
      this.#encoding = false;
    }
  }

  #write(value: unknown, output: Output, sent: SentShapes | undefined): Packet {
    const pass = new EncodePass(this.#handles, output, sent);
    pass.value(value, 0);
    const { extras } = pass;
    let moved: Transferable[] | undefined = pass.copied;
    this.#spent = undefined;
    if (extras !== undefined) {
      pass.commit(extras);
      this.#spent = extras.spent.map((target) => new WeakRef(target));
      moved = [...extras.moved, ...(moved ?? [])];
      if (moved.length === 0) moved = undefined;
    }
    const { bytes, words, length } = output;
    return { bytes, words, length, natives: pass.natives, moved, size: pass.size };
  }
}

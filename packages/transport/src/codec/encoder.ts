import type { Transferable } from 'node:worker_threads';
import { EncodePass } from './encode-pass.js';
import type { Handles } from './handles.js';
import { SLOT_WEIGHT } from './limits.js';
import { Output } from './output.js';
import { SentShapes } from './sent-shapes.js';
import { marks } from './transfer.js';
import type { Extras } from './traversal.js';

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
const scratch = { output: new Output(), busy: false };

/**
 * The sending end of one stream of messages. Every packet must be either discarded or given to the stream's one
 * decoder, in the order in which `encode` returned them.
 */
export class Encoder {
  readonly #handles: Handles;
  readonly #sent = new SentShapes();
  readonly #pass: EncodePass;
  /** Whether the last packet could announce shapes. */
  #announced = false;
  /** The marks of `transfer` that the last packet used up. */
  #spent: WeakRef<object>[] | undefined = undefined;

  constructor(handles: Handles) {
    this.#handles = handles;
    this.#pass = new EncodePass(handles, scratch.output, this.#sent);
  }

  /** Throws `Unsendable`, or a getter's own error, and then has changed nothing. Detaches nothing itself. */
  encode(value: unknown): Packet {
    if (scratch.busy) return this.#encodeNested(value);
    this.#sent.settle();
    if (typeof value === 'number') return this.#encodeNumber(value);
    scratch.busy = true;
    try {
      const packet = this.#write(this.#pass, value);
      this.#announced = true;
      return packet;
    } catch (error) {
      this.#sent.rollBack(0);
      this.#spent = undefined;
      throw error;
    } finally {
      scratch.busy = false;
      this.#pass.reset();
    }
  }

  /** The last packet will not be sent: undoes what it changed. */
  discard(): void {
    if (this.#announced) this.#sent.rollBack(0);
    for (const reference of this.#spent ?? []) {
      const target = reference.deref();
      if (target !== undefined) marks.add(target);
    }
    this.#spent = undefined;
  }

  /** Nothing can go wrong with a number, so it needs no pass. */
  #encodeNumber(value: number): Packet {
    const { output } = scratch;
    output.begin();
    output.number(value);
    this.#spent = undefined;
    const { bytes, words, length } = output;
    return { bytes, words, length, natives: undefined, moved: undefined, size: SLOT_WEIGHT };
  }

  #encodeNested(value: unknown): Packet {
    this.#announced = false;
    // This packet may overtake one that is being written, so it cannot rely on the shapes which that one announces.
    return this.#write(new EncodePass(this.#handles, new Output(), undefined), value);
  }

  #write(pass: EncodePass, value: unknown): Packet {
    pass.message(value);
    const { extras } = pass;
    this.#spent = undefined;
    const moved = extras === undefined ? pass.copied : this.#commit(pass, extras);
    const { bytes, words, length } = pass.output;
    return { bytes, words, length, natives: pass.natives, moved, size: pass.size };
  }

  /** Returns the transfer list. */
  #commit(pass: EncodePass, extras: Extras): Transferable[] | undefined {
    pass.commit(extras);
    this.#spent = extras.spent.map((target) => new WeakRef(target));
    const moved = [...extras.moved, ...(pass.copied ?? [])];
    return moved.length === 0 ? undefined : moved;
  }
}

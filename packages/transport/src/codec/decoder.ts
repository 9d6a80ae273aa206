import { DecodePass } from './decode-pass.js';
import type { RawBuffer } from './format.js';
import type { Handles } from './handles.js';
import type { Shape } from './shapes.js';

/** A packet as it arrives. */
export interface Payload {
  /** `bytes` and `view` span the same whole memory, from offset 0. */
  bytes: Buffer;
  view: DataView;
  start: number;
  end: number;
  natives: unknown[] | undefined;
}

/** The receiving end of one stream. It must decode every packet, in order: later ones rely on shapes in earlier ones. */
export class Decoder {
  readonly #handles: Handles;
  readonly #shapes: (Shape | undefined)[] = [];

  constructor(handles: Handles) {
    this.#handles = handles;
  }

  /**
   * The result never refers to the payload's memory. Throws for damaged bytes. An error from `unpack` is thrown once
   * the whole packet is read, so the stream stays usable.
   */
  decode({ bytes, view, start, end, natives }: Payload): unknown {
    return new DecodePass(this.#handles, this.#shapes, bytes as RawBuffer, view, start, end, natives).message();
  }
}

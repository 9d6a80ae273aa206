import { DecodePass } from './decode-pass.js';
import { Tag } from './format.js';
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
  readonly #pass: DecodePass;
  #decoding = false;

  constructor(handles: Handles) {
    this.#handles = handles;
    this.#pass = new DecodePass(handles, this.#shapes);
  }

  /**
   * The result never refers to the payload's memory. Throws for damaged bytes. An error from `unpack` is thrown once
   * the whole packet is read, so the stream stays usable.
   */
  decode(payload: Payload): unknown {
    const { view, start, end } = payload;
    // A lone integer is a common message, and needs no pass.
    if (end - start <= 6 && end - start >= 2 && end <= payload.bytes.length) {
      const tag = view.getUint8(start + 1);
      if (tag >= Tag.SmallInt) return tag - Tag.SmallInt;
      if (tag === Tag.Int32 && end - start === 6) return view.getInt32(start + 2, true);
    }
    if (this.#decoding) return new DecodePass(this.#handles, this.#shapes).message(payload);
    this.#decoding = true;
    try {
      return this.#pass.message(payload);
    } finally {
      this.#decoding = false;
      this.#pass.reset();
    }
  }
}

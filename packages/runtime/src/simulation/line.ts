import type { Packet, Payload } from '#transport';
import { Queue } from '../collections/queue.js';
import type { Kind } from '../wire/frame.js';

export interface Letter {
  readonly kind: Kind;
  readonly a: number;
  readonly b: number;
  readonly c: number;
  readonly payload: Payload | undefined;
}

/** The frames that one simulated thread has written to another, and that one has not read. */
export class Line {
  readonly letters = new Queue<Letter>();
  backlog = 0;
  /** Set by the reader. */
  onWrite: (() => void) | undefined = undefined;

  /** `eagerness` is the chance that a poll reads one more frame of it. */
  constructor(readonly eagerness: number) {}

  write(kind: Kind, a: number, b: number, c: number, packet: Packet | undefined): void {
    this.letters.push({ kind, a, b, c, payload: packet && detach(packet) });
    this.backlog += packet?.length ?? 0;
    this.onWrite?.();
  }

  read(): Letter {
    const letter = this.letters.shift();
    this.backlog -= letter.payload?.end ?? 0;
    return letter;
  }
}

/** A packet lies in the encoder's scratch memory. Its natives are cloned or moved, as a port would. */
function detach({ bytes, length, natives, moved }: Packet): Payload {
  const memory = new ArrayBuffer((length + 7) & ~7);
  new Uint8Array(memory).set(bytes.subarray(0, length));
  return {
    bytes: Buffer.from(memory),
    view: new DataView(memory),
    start: 0,
    end: length,
    natives: natives && structuredClone(natives, { transfer: moved }),
  };
}

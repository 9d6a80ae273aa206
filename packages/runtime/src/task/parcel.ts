import type { MessagePort } from 'node:worker_threads';
import { Decoder, Encoder, type Handles, transfer, Unsendable } from '#transport';
import { unreadable } from '../wire/value-errors.js';

/** An encoded value that relies on no earlier message, so the scheduler passes it on without reading it. */
export interface Parcel {
  readonly bytes: ArrayBuffer;
  readonly natives: unknown[] | undefined;
  /** What each hop must move. */
  readonly moved: (ArrayBuffer | MessagePort)[];
  /** A rough weight in bytes. */
  readonly size: number;
}

/** Below this, copying the bytes is cheaper than moving them through a port. */
const MOVED_BYTES = 65_536;

function refuse(): never {
  throw new Unsendable('a channel or ref', 'a task takes and returns only data, so use an isolate for this work');
}

const NO_HANDLES: Handles = { pack: refuse, unpack: refuse, keep: refuse };

/** Throws as `Encoder.encode` does. Its natives are the sender's own until it has been sent. */
export function wrap(value: unknown): Parcel {
  const packet = new Encoder(NO_HANDLES).encode(value);
  const bytes = new Uint8Array(packet.bytes.subarray(0, packet.length)).buffer;
  const moved = [...(packet.moved ?? [])] as Parcel['moved'];
  if (packet.length >= MOVED_BYTES) moved.push(bytes);
  return { bytes, natives: packet.natives, moved, size: packet.size };
}

export function unwrap({ bytes, natives }: Parcel): unknown {
  const payload = { bytes: Buffer.from(bytes), view: new DataView(bytes), start: 0, end: bytes.byteLength, natives };
  try {
    return new Decoder(NO_HANDLES).decode(payload);
  } catch (cause) {
    throw unreadable(cause);
  }
}

/** Readies a message that holds a parcel for its next hop on a wire. */
export function forWire<Message extends { readonly parcel: Parcel }>(message: Message): Message {
  return transfer(message, message.parcel.moved);
}

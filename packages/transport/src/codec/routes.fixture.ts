import { MessageChannel, receiveMessageOnPort } from 'node:worker_threads';
import { Copier, Decoder, Encoder, type Handles, type Packet, type Payload, Portable, Unsendable } from './index.js';

export class Ref extends Portable {
  constructor(readonly id: string) {
    super();
  }
}

function idOf(handle: Portable): string {
  const { id } = handle as Ref;
  if (id === 'local') throw new Unsendable('a local ref', 'name it');
  return id;
}

export const handles: Handles = {
  pack: (handle) => ({ id: idOf(handle) }),
  unpack: (data) => new Ref((data as Ref).id),
  keep: (handle) => new Ref(idOf(handle)),
};

export function toPayload(source: Uint8Array, natives?: unknown[]): Payload {
  const memory = new SharedArrayBuffer(source.length + 40);
  const bytes = Buffer.from(memory).fill(0xaa);
  bytes.set(source, 8);
  return { bytes, view: new DataView(memory), start: 8, end: 8 + source.length, natives };
}

/** Both ends of a stream, with a real port for the natives. */
export class Wire {
  readonly encoder = new Encoder(handles);
  readonly decoder = new Decoder(handles);

  send(value: unknown): unknown {
    return this.deliver(this.encoder.encode(value));
  }

  deliver(packet: Packet): unknown {
    let { natives } = packet;
    if (natives !== undefined) {
      const { port1, port2 } = new MessageChannel();
      port1.postMessage(natives, packet.moved);
      natives = receiveMessageOnPort(port2)?.message;
      port1.close();
    }
    const payload = toPayload(packet.bytes.subarray(0, packet.length), natives);
    const value = this.decoder.decode(payload);
    // A ring's memory is written again at once.
    payload.bytes.fill(0x55);
    return value;
  }
}

const wire = new Wire();
const copier = new Copier(handles);

export const routes: [string, <T>(value: T) => T][] = [
  ['encoded', (value) => wire.send(value) as typeof value],
  ['copied', (value) => copier.copy(value) as typeof value],
];

export function refusalOf(send: () => unknown): Unsendable {
  try {
    send();
  } catch (error) {
    if (error instanceof Unsendable) return error;
    throw error;
  }
  throw new Error('the value was sent');
}

export function nest(depth: number, leaf: unknown, wrap = (next: unknown): unknown => ({ next })): unknown {
  let value = leaf;
  for (let level = 0; level < depth; level++) value = wrap(value);
  return value;
}

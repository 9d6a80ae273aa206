import { expect } from '../errors.js';

/**
 * One NATS message between two nodes: a header, and the next piece of the sender's stream of frames.
 *
 *   0  "SK"   2  version   3  type   4  the sender's id   20  epoch   24  number   28  acknowledgement   32  bytes
 *
 * The last three fields are little-endian int32s.
 */

/** Of packets, frames, the codec's values and notices together. Nodes that differ in it refuse each other. */
export const PROTOCOL_VERSION = 1;
export const HEADER_BYTES = 32;
/** Small enough that the receiver works on one batch while the next is being written. */
export const MAX_PACKET_BYTES = 64 * 1024;

const MAGIC = 0x4b53;

export enum PacketType {
  Data,
  Ack,
  /** Asks for an answer. Its number is the next that the sender will use, which shows a loss at the very end. */
  Probe,
  /** Asks for every packet from the acknowledged one on. */
  Resend,
}

export interface Header {
  readonly type: PacketType;
  readonly from: string;
  /** Counts the sessions between the two nodes. */
  readonly epoch: number;
  readonly number: number;
  /** The number of the next packet that its sender expects. */
  readonly ack: number;
}

export function writeHeader(packet: Buffer, { type, from, epoch, number, ack }: Header): void {
  packet.writeUInt16LE(MAGIC, 0);
  packet[2] = PROTOCOL_VERSION;
  packet[3] = type;
  packet.write(from, 4, 'latin1');
  packet.writeInt32LE(epoch, 20);
  packet.writeInt32LE(number, 24);
  packet.writeInt32LE(ack, 28);
}

export function readHeader(packet: Buffer): Header {
  expect(packet.length >= 3 && packet.readUInt16LE(0) === MAGIC, 'a packet of Skerry');
  if (packet[2] !== PROTOCOL_VERSION) throw new Error(`expected version ${PROTOCOL_VERSION}, not ${packet[2]}`);
  expect(packet.length >= HEADER_BYTES && packet[3] <= PacketType.Resend, 'a whole header');
  expect(packet.length <= MAX_PACKET_BYTES, 'a packet of at most 64 KiB');
  return {
    type: packet[3],
    from: packet.toString('latin1', 4, 20),
    epoch: packet.readInt32LE(20),
    number: packet.readInt32LE(24),
    ack: packet.readInt32LE(28),
  };
}

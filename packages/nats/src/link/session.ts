import { Queue } from '#runtime';
import { expect } from '../errors.js';
import { HEADER_BYTES, type Header, PacketType, writeHeader } from './packet.js';

/** What may be unacknowledged. The server drops a client that is 64 MiB behind, whoever sent them. */
const WINDOW_BYTES = 2 * 2 ** 20;
const WINDOW_PACKETS = 4096;
const ACKS_A_WINDOW = 8;

/**
 * Makes an ordered stream without holes, each way, out of packets that NATS may drop.
 *
 * Packets are numbered, and kept until they are acknowledged. The receiver takes only the next one. At a gap it asks
 * for all from there on again, once; if that request or its answer is lost too, the sender's probe brings another. So
 * whatever is delivered is a prefix of what was sent, and `stalledTicks` tells when the rest is not getting through.
 */
export class Session {
  /** For how many ticks something has been unacknowledged, and nothing acknowledged. */
  stalledTicks = 0;
  /** The bytes that wait for room in the window. */
  backlog = 0;

  private readonly waiting = new Queue<Buffer>();
  private readonly inFlight: Buffer[] = [];
  private inFlightBytes = 0;
  /** The number of `inFlight[0]`. */
  private first = 0;

  private expected = 0;
  private hasAskedAgain = false;
  private packetsOwed = 0;
  private bytesOwed = 0;

  constructor(
    private readonly from: string,
    readonly epoch: number,
    private readonly publish: (packet: Buffer) => void,
  ) {}

  get isSettled(): boolean {
    return this.inFlight.length === 0;
  }

  /** The packet must begin with room for its header. */
  send(packet: Buffer): void {
    this.waiting.push(packet);
    this.backlog += packet.length;
    this.fillWindow();
  }

  /** Returns whether the packet's bytes are the next of the stream. */
  receive({ type, number, ack }: Header, size: number): boolean {
    this.onAck(ack);
    if (type === PacketType.Resend && ack === this.first) this.resend();
    const lead = (number - this.expected) | 0;
    const isNext = type === PacketType.Data && lead === 0;
    if (isNext) this.accept(size);
    else if (type === PacketType.Probe) this.signal(lead > 0 ? PacketType.Resend : PacketType.Ack);
    else if (type === PacketType.Data && lead > 0 && !this.hasAskedAgain) {
      this.hasAskedAgain = true;
      this.signal(PacketType.Resend);
    }
    this.fillWindow();
    return isNext;
  }

  tick(): void {
    if (this.inFlight.length > 0 && this.stalledTicks++ > 0) this.probe();
    else if (this.packetsOwed > 0) this.signal(PacketType.Ack);
  }

  probe(): void {
    this.signal(PacketType.Probe);
  }

  private accept(size: number): void {
    this.expected = (this.expected + 1) | 0;
    this.hasAskedAgain = false;
    this.bytesOwed += size;
    if (++this.packetsOwed * ACKS_A_WINDOW >= WINDOW_PACKETS || this.bytesOwed * ACKS_A_WINDOW >= WINDOW_BYTES)
      this.signal(PacketType.Ack);
  }

  private onAck(ack: number): void {
    const count = (ack - this.first) | 0;
    if (count <= 0) return;
    expect(count <= this.inFlight.length, 'no acknowledgement of what was never sent');
    for (const packet of this.inFlight.splice(0, count)) this.inFlightBytes -= packet.length;
    this.first = ack;
    this.stalledTicks = 0;
  }

  private fillWindow(): void {
    const { waiting, inFlight } = this;
    while (waiting.length > 0 && this.inFlightBytes < WINDOW_BYTES && inFlight.length < WINDOW_PACKETS) {
      const packet = waiting.shift();
      this.backlog -= packet.length;
      this.inFlightBytes += packet.length;
      this.transmit(packet, PacketType.Data, inFlight.push(packet) - 1);
    }
  }

  private resend(): void {
    for (const [index, packet] of this.inFlight.entries()) this.transmit(packet, PacketType.Data, index);
  }

  private signal(type: PacketType): void {
    this.transmit(Buffer.allocUnsafe(HEADER_BYTES), type, this.inFlight.length);
  }

  private transmit(packet: Buffer, type: PacketType, index: number): void {
    writeHeader(packet, {
      type,
      from: this.from,
      epoch: this.epoch,
      number: (this.first + index) | 0,
      ack: this.expected,
    });
    this.packetsOwed = this.bytesOwed = 0;
    this.publish(packet);
  }
}

import type { Packet } from '#transport';
import { FRAME_HEADER_BYTES, HAS_BUFFERS, type Op } from './frame.js';
import { HEADER_BYTES } from './packet.js';

/** Below this, a loop is quicker than making a view to copy from. */
const SHORT_COPY = 96;

/** Writes frames one after another, and cuts that stream into packets: many frames to one, or one frame to many. */
export class FrameWriter {
  private readonly batch: Buffer;
  private readonly view: DataView;
  private length = HEADER_BYTES;

  constructor(
    packetBytes: number,
    private readonly onPacket: (packet: Buffer) => void,
  ) {
    this.batch = Buffer.allocUnsafeSlow(packetBytes);
    this.view = new DataView(this.batch.buffer);
  }

  write(op: Op, a: number, b: number, value: Packet | undefined): void {
    const buffers = value?.natives as ArrayBuffer[] | undefined;
    const extra = buffers === undefined ? 0 : buffers.reduce((sum, buffer) => sum + 4 + buffer.byteLength, 4);
    if (this.length + FRAME_HEADER_BYTES > this.batch.length) this.flush();
    const { view, length } = this;
    view.setUint8(length, buffers === undefined ? op : op | HAS_BUFFERS);
    view.setInt32(length + 1, a, true);
    view.setInt32(length + 5, b, true);
    view.setInt32(length + 9, extra + (value?.length ?? 0), true);
    this.length += FRAME_HEADER_BYTES;
    if (buffers !== undefined) this.appendBuffers(buffers);
    if (value !== undefined) this.append(value.bytes, value.length);
  }

  flush(): void {
    const { length } = this;
    if (length === HEADER_BYTES) return;
    const packet = Buffer.allocUnsafe(length);
    this.batch.copy(packet, HEADER_BYTES, HEADER_BYTES, length);
    this.length = HEADER_BYTES;
    this.onPacket(packet);
  }

  private appendBuffers(buffers: readonly ArrayBuffer[]): void {
    const count = Buffer.alloc(4);
    count.writeInt32LE(buffers.length);
    this.append(count, 4);
    for (const buffer of buffers) {
      count.writeInt32LE(buffer.byteLength);
      this.append(count, 4);
      this.append(new Uint8Array(buffer), buffer.byteLength);
    }
  }

  private append(bytes: Uint8Array, size: number): void {
    const { batch } = this;
    for (let from = 0; from < size; ) {
      if (this.length === batch.length) this.flush();
      const at = this.length;
      const count = Math.min(size - from, batch.length - at);
      if (count < SHORT_COPY) for (let i = 0; i < count; i++) batch[at + i] = bytes[from + i];
      else batch.set(bytes.subarray(from, from + count), at);
      this.length += count;
      from += count;
    }
  }
}

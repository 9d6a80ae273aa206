import type { Payload } from '#transport';
import { expect } from '../errors.js';
import { FRAME_HEADER_BYTES, HAS_BUFFERS, MAX_BODY_BYTES, type Op } from './frame.js';

/** `body` is undefined for a frame with no value, and is valid only during the call. */
export type OnFrame = (op: Op, a: number, b: number, body: Payload | undefined) => void;

/** Finds the frames in a stream of packets. Memory is spent on bytes that have come, never on a length that is claimed. */
export class FrameReader {
  /** The beginning of a frame that goes on in later packets. */
  private pieces: Buffer[] = [];
  private missing = 0;

  constructor(private readonly onFrame: OnFrame) {}

  /** Throws if the stream is damaged. It cannot be read any further then. */
  read(bytes: Buffer): void {
    let rest = bytes;
    if (this.missing > 0) {
      const piece = bytes.subarray(0, this.missing);
      rest = bytes.subarray(piece.length);
      this.pieces.push(piece);
      this.missing -= piece.length;
      if (this.missing > 0) return;
      const frame = Buffer.concat(this.pieces);
      this.pieces = [];
      this.readFrames(frame);
    }
    this.readFrames(rest);
  }

  private readFrames(bytes: Buffer): void {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const body: Payload = { bytes, view, start: 0, end: 0, natives: undefined };
    for (let at = 0; at < bytes.length; at = body.end) {
      expect(at + FRAME_HEADER_BYTES <= bytes.length, "a frame's whole header");
      const size = view.getUint32(at + 9, true);
      expect(size <= MAX_BODY_BYTES, 'a frame within the limit of size');
      body.start = at + FRAME_HEADER_BYTES;
      body.end = body.start + size;
      if (body.end > bytes.length) {
        this.pieces = [bytes.subarray(at)];
        this.missing = body.end - bytes.length;
        return;
      }
      const op = bytes[at];
      body.natives = op & HAS_BUFFERS ? takeBuffers(body) : undefined;
      this.onFrame(
        op & ~HAS_BUFFERS,
        view.getInt32(at + 1, true),
        view.getInt32(at + 5, true),
        size ? body : undefined,
      );
    }
  }
}

function takeBuffers(body: Payload): ArrayBuffer[] {
  const take = (size: number): Buffer => {
    expect(size <= body.end - body.start, 'buffers that lie within their frame');
    body.start += size;
    return body.bytes.subarray(body.start - size, body.start);
  };
  const buffers: ArrayBuffer[] = [];
  for (let left = take(4).readUInt32LE(); left > 0; left--)
    buffers.push(new Uint8Array(take(take(4).readUInt32LE())).buffer);
  return buffers;
}

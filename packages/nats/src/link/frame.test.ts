import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { FRAME_HEADER_BYTES, MAX_BODY_BYTES, Op } from './frame.js';
import { FrameReader } from './frame-reader.js';
import { FrameWriter } from './frame-writer.js';
import { HEADER_BYTES, MAX_PACKET_BYTES } from './packet.js';

const seed = Number(process.env.SEED ?? 20_260);
const hex = (bytes) => Buffer.from(bytes).toString('hex');

const bytes = (minLength) =>
  fc
    .tuple(fc.oneof(fc.nat(20), fc.nat(3000)), fc.uint8Array({ minLength: 1, maxLength: 13 }))
    .map(([length, pattern]) => hex(Buffer.alloc(minLength + length, pattern)));
const optional = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 3 });
const frames = fc.array(
  fc.record({
    op: fc.integer({ min: Op.Hello, max: Op.Exit }),
    a: fc.integer(),
    b: fc.integer(),
    value: optional(fc.record({ body: bytes(1), buffers: optional(fc.array(bytes(0), { maxLength: 3 })) })),
  }),
  { maxLength: 20 },
);
const SMALLEST = HEADER_BYTES + FRAME_HEADER_BYTES;
const packetBytes = fc.oneof(
  fc.integer({ min: SMALLEST, max: 200 }),
  fc.integer({ min: SMALLEST, max: MAX_PACKET_BYTES }),
);

function write(list, size, flushes = []) {
  const packets = [];
  const writer = new FrameWriter(size, (packet) => packets.push(packet));
  for (const [index, { op, a, b, value }] of list.entries()) {
    // The encoder's memory is longer than the value in it.
    const packet = value && {
      bytes: Buffer.from(`${value.body}ffff`, 'hex'),
      length: value.body.length / 2,
      natives: value.buffers?.map((text) => new Uint8Array(Buffer.from(text, 'hex')).buffer),
    };
    writer.write(op, a, b, packet);
    if (flushes[index]) writer.flush();
  }
  writer.flush();
  return packets;
}

function read(packets) {
  const list = [];
  const reader = new FrameReader((op, a, b, body) => {
    const value = body && { body: hex(body.bytes.subarray(body.start, body.end)), buffers: body.natives?.map(hex) };
    list.push({ op, a, b, value });
  });
  for (const packet of packets) reader.read(packet.subarray(HEADER_BYTES));
  return list;
}

describe(`frames (seed ${seed})`, () => {
  test('are read as they were written, in packets of any size, however they are flushed', () => {
    const property = fc.property(frames, packetBytes, fc.array(fc.boolean()), (list, size, flushes) => {
      const packets = write(list, size, flushes);
      expect(packets.filter(({ length }) => length > size || length <= HEADER_BYTES)).toEqual([]);
      expect(read(packets)).toEqual(list);
    });
    fc.assert(property, { seed, numRuns: 300 });
  });

  test('are never given in part when the stream stops short', () => {
    const property = fc.property(frames, packetBytes, fc.nat(), (list, size, cut) => {
      const packets = write(list, size);
      fc.pre(packets.length > 0);
      const got = read(packets.slice(0, cut % packets.length));
      expect(got.length).toBeLessThan(list.length);
      expect(got).toEqual(list.slice(0, got.length));
    });
    fc.assert(property, { seed, numRuns: 200 });
  });

  test('that are damaged are refused in words, or lie within what came', () => {
    const edits = fc.array(fc.tuple(fc.noBias(fc.nat(60)), fc.nat(255)), { minLength: 1, maxLength: 4 });
    const property = fc.property(frames, edits, (list, changes) => {
      const [packet] = write(list, MAX_PACKET_BYTES);
      fc.pre(packet !== undefined);
      const stream = packet.subarray(HEADER_BYTES);
      for (const [at, byte] of changes) stream[at % stream.length] = byte;
      const bodies = [];
      try {
        new FrameReader((_op, _a, _b, body) => body && bodies.push({ ...body })).read(stream);
      } catch (error) {
        expect(error.message).toMatch(/^expected /);
      }
      return bodies.every(({ start, end }) => start >= FRAME_HEADER_BYTES && start <= end && end <= stream.length);
    });
    fc.assert(property, { seed, numRuns: 500 });
  });
});

test('many small frames share a packet', () => {
  expect(write(Array(1000).fill({ op: Op.Event, a: 1, b: 1, value: { body: '01' } }), MAX_PACKET_BYTES)).toHaveLength(
    1,
  );
});

test('a length is refused past the limit, and costs no memory within it', () => {
  const claiming = (size) => {
    const [packet] = write([{ op: Op.Event, a: 1, b: 1 }], MAX_PACKET_BYTES);
    packet.writeUInt32LE(size, HEADER_BYTES + 9);
    return [packet];
  };
  expect(() => read(claiming(MAX_BODY_BYTES + 1))).toThrow('limit of size');
  const before = process.memoryUsage().arrayBuffers;
  expect(read(claiming(MAX_BODY_BYTES))).toEqual([]);
  expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(2 ** 20);
});

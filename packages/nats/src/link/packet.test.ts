import fc from 'fast-check';
import { expect, test } from 'vitest';
import { HEADER_BYTES, PacketType, readHeader, writeHeader } from './packet.js';

const seed = Number(process.env.SEED ?? 20_260);

function written(header) {
  const packet = Buffer.alloc(HEADER_BYTES);
  writeHeader(packet, header);
  return packet;
}

test(`a header is read as it was written, and no part of one is (seed ${seed})`, () => {
  const header = fc.record({
    type: fc.nat(PacketType.Resend),
    from: fc.stringMatching(/^[0-9a-f]{16}$/),
    epoch: fc.integer(),
    number: fc.integer(),
    ack: fc.integer(),
  });
  const property = fc.property(header, fc.nat(HEADER_BYTES - 1), (fields, length) => {
    expect(readHeader(written(fields))).toEqual(fields);
    expect(() => readHeader(written(fields).subarray(0, length))).toThrow(/^expected /);
  });
  fc.assert(property, { seed });
});

test('another version is named as such, though the rest of its header may differ', () => {
  expect(() => readHeader(Buffer.from('SK\x07'))).toThrow('version 1, not 7');
});

import { expect, test } from 'vitest';
import { Decoder, Encoder, type Handles, Locator, type Payload, Portable } from './index.js';

class Place extends Portable {
  constructor(readonly locator: Locator) {
    super();
  }
}

const handles: Handles = {
  pack: (place) => (place as Place).locator,
  unpack: (data) => new Place(data as Locator),
  keep: (place) => place,
};

function encode(value: unknown): Payload {
  const packet = new Encoder(handles).encode(value);
  const { buffer } = new Uint8Array(packet.bytes.subarray(0, packet.length));
  return { bytes: Buffer.from(buffer), view: new DataView(buffer), start: 0, end: packet.length, natives: undefined };
}

test.each([0, 47, 48, 200])('a locator arrives whole and keeps references right, %i levels down', (depth) => {
  const place = new Place(new Locator(255, -(2 ** 31), 2 ** 31 - 1, 'kö € name'));
  const after = {};
  let value: unknown[] = [place, after, place, after];
  for (let level = 0; level < depth; level++) value = [value];
  let got = new Decoder(handles).decode(encode(value)) as unknown[];
  expect(got).toStrictEqual(value);
  for (let level = 0; level < depth; level++) got = got[0] as unknown[];
  expect(got[2]).toBe(got[0]);
  expect(got[3]).toBe(got[1]);
});

test('a locator that is cut short is damaged', () => {
  const payload = encode(new Place(new Locator(1, 2, 3, 'name')));
  for (let end = 0; end < payload.end; end++)
    expect(() => new Decoder(handles).decode({ ...payload, end })).toThrow('damaged message');
});

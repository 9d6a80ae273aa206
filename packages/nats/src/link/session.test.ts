import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { HEADER_BYTES, MAX_PACKET_BYTES, PacketType, readHeader } from './packet.js';
import { Session } from './session.js';

const seed = Number(process.env.SEED ?? 20_260);
const range = (length) => Array.from({ length }, (_, n) => n);

/** Two sessions. Each end's `wire` holds what is on its way to it, and each packet carries its own number. */
function createLink(firstNumber = 0) {
  const ends = [0, 1].map((side) => {
    const session = new Session(`${side}`.repeat(16), 0, (packet) => ends[1 - side].wire.push(Buffer.from(packet)));
    Object.assign(session, { first: firstNumber, expected: firstNumber });
    const end = {
      session,
      wire: [],
      sent: 0,
      got: [],
      send(size = HEADER_BYTES + 4) {
        const packet = Buffer.alloc(size);
        packet.writeInt32LE(end.sent++, HEADER_BYTES);
        session.send(packet);
      },
      take(packet) {
        if (session.receive(readHeader(packet), packet.length)) end.got.push(packet.readInt32LE(HEADER_BYTES));
      },
    };
    return end;
  });
  const deliver = () => {
    while (ends.some(({ wire }) => wire.length > 0)) for (const end of ends) end.wire.splice(0).forEach(end.take);
  };
  const tick = (times) => {
    for (const _ of range(times)) {
      for (const { session } of ends) session.tick();
      deliver();
    }
  };
  return { ends, deliver, tick };
}

const actions = {
  send: (end) => end.send(),
  sendMany: (end, n) => range(n).forEach(() => void end.send(MAX_PACKET_BYTES)),
  deliver: (end, n) => end.wire.splice(0, n).forEach(end.take),
  overtake: (end, n) => end.wire.splice(n % (end.wire.length || 1), 1).forEach(end.take),
  repeat: (end, n) => end.wire.push(...end.wire.slice(0, n % 4)),
  drop: (end, n) => end.wire.splice(n % (end.wire.length || 1), 1),
  dropAll: (end) => end.wire.splice(0),
  tick: (end) => end.session.tick(),
  reconnect: (end) => end.session.probe(),
};

describe(`over a link that drops, repeats and reorders (seed ${seed})`, () => {
  const scriptOf = (names, maxLength) =>
    fc.array(fc.tuple(fc.constantFrom(...names), fc.nat(1), fc.nat(40)), { maxLength, size: 'max' });

  function play(script, firstNumber) {
    const { ends, deliver, tick } = createLink(firstNumber);
    for (const [action, side, n] of script) actions[action](ends[side], n);
    for (const { got } of ends) expect(got).toEqual(range(got.length));
    deliver();
    tick(4);
    expect(ends.map(({ got }) => got)).toEqual([range(ends[1].sent), range(ends[0].sent)]);
    for (const { session } of ends) session.tick();
    expect(ends.map(({ session, wire }) => [session.stalledTicks, session.backlog, wire.length])).toEqual([
      [0, 0, 0],
      [0, 0, 0],
    ]);
  }

  test('what arrives is a prefix of what was sent, and all of it once the link is sound, also as the numbers wrap', () => {
    const names = ['send', 'send', ...Object.keys(actions).filter((name) => name !== 'sendMany')];
    const firstNumber = fc.constantFrom(0, 2 ** 31 - 5, -5);
    fc.assert(fc.property(scriptOf(names, 200), firstNumber, play), { seed, numRuns: 500 });
  });

  test('the same holds with a full window', () => {
    fc.assert(fc.property(scriptOf(Object.keys(actions), 40), fc.constant(0), play), { seed, numRuns: 40 });
  });
});

test.each([
  ['bytes', MAX_PACKET_BYTES, 100, 32],
  ['packets', HEADER_BYTES + 4, 10_000, 4096],
])('a window bounds the %s under way, and moves on with no tick', (_, size, count, window) => {
  const { ends, deliver } = createLink();
  for (const _ of range(count)) ends[0].send(size);
  expect([ends[1].wire.length, ends[0].session.backlog]).toEqual([window, (count - window) * size]);
  deliver();
  expect(ends[1].got).toEqual(range(count));
});

test('a gap is asked about once, however many packets follow it', () => {
  const { ends } = createLink();
  for (const _ of range(10)) ends[0].send();
  ends[1].wire.splice(0).slice(1).forEach(ends[1].take);
  expect(ends[0].wire.map((packet) => readHeader(packet).type)).toEqual([PacketType.Resend]);
});

test('ticks count as stalled while nothing is acknowledged, though packets come the other way', () => {
  const { ends, tick } = createLink();
  ends[0].send();
  for (const _ of range(5)) {
    ends[1].wire.length = 0;
    ends[1].send();
    ends[0].wire.splice(0).forEach(ends[0].take);
    ends[0].session.tick();
  }
  expect(ends[0].session.stalledTicks).toBe(5);
  tick(2);
  expect(ends[0].session.stalledTicks).toBe(0);
});

test('an acknowledgement of what was never sent is refused', () => {
  const [{ session, send }] = createLink().ends;
  send();
  expect(() => session.receive({ type: PacketType.Ack, number: 0, ack: 2 }, HEADER_BYTES)).toThrow('never sent');
});

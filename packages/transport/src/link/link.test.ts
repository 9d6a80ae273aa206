import { once } from 'node:events';
import { MessageChannel } from 'node:worker_threads';
import fc from 'fast-check';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { contentOf, packetOf, payloadOf } from './frames.fixture.js';
import { createLinkEnds, Link } from './link.js';
import { MAX_INLINE_BYTES, readerCounters } from './ring.js';
import { SWEEP_INTERVAL } from './segment-pool.js';

const seed = Number(process.env.SEED ?? 20_240_607);
const open = [];

/** Two links on this thread. `counter` is where the ring's shared counters start. */
function connect(counter = 0) {
  const [near, far] = createLinkEnds();
  readerCounters(near.outgoing).fill(counter);
  const onWake = vi.fn();
  const writer = new Link(near, () => {});
  const reader = new Link(far, onWake);
  open.push(writer, reader);
  return { writer, reader, onWake, near, far };
}

/** Ports are emptied in the poll phase, and one of those lies between any two check phases. */
async function deliver() {
  await new Promise(setImmediate);
  await new Promise(setImmediate);
}

function drain(link) {
  let count = 0;
  while (link.read()) count++;
  return count;
}

const segmentsIn = (post) => post.mock.calls.filter(([message]) => message.parcel instanceof SharedArrayBuffer);

afterEach(() => {
  for (const link of open.splice(0)) link.close();
  vi.useRealTimers();
});

describe(`against a plain queue (SEED=${seed})`, () => {
  const length = fc.oneof(
    { weight: 30, arbitrary: fc.integer({ min: 0, max: 300 }) },
    { weight: 10, arbitrary: fc.integer({ min: 1980, max: 2060 }) },
    { weight: 4, arbitrary: fc.integer({ min: 0, max: 300_000 }) },
    { weight: 1, arbitrary: fc.integer({ min: MAX_INLINE_BYTES - 9, max: MAX_INLINE_BYTES + 9 }) },
  );
  const write = fc.record({
    op: fc.constant('write'),
    header: fc.tuple(fc.integer(), fc.integer(), fc.integer(), fc.integer()),
    length: fc.option(length, { nil: undefined }),
    cargo: fc.constantFrom('none', 'none', 'none', 'copied', 'moved'),
    times: fc.constantFrom(1, 1, 2, 90),
  });
  const read = fc.record({ op: fc.constant('read'), times: fc.constantFrom(1, 2, 50, 1000) });
  const other = fc.record({ op: fc.constantFrom('sleep', 'wake', 'deliver', 'sweep') });
  const script = fc.array(fc.oneof(write, read, other), { maxLength: 60, size: 'max' });
  const counter = fc.constantFrom(0, 2 ** 31 - 3, -3);

  async function play(steps, start, relayed) {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    const { writer, reader, onWake, near } = connect(start);
    const before = relayed ? connect(start) : undefined;
    const post = vi.spyOn(near.port, 'postMessage');
    const queue = [];
    let n = 0;
    let sleeps = 1;
    let state = 'asleep';
    let held: { frame; content } | undefined;
    onWake.mockImplementation(() => {
      state = state === 'owed' ? 'awake' : 'woken for nothing';
    });

    const put = ({ header, length, cargo }) => {
      n++;
      const buffer = Uint32Array.of(n).buffer;
      const natives = length === undefined || cargo === 'none' ? undefined : [buffer];
      const moved = natives && cargo === 'moved' ? [buffer] : undefined;
      const packet = length === undefined ? undefined : packetOf(n, length, natives, moved);
      if (before) {
        before.writer.write(~header[0], header[1], header[2], header[3], packet);
        const frame = before.reader.read();
        writer.forward(header[0], frame);
        if (natives) expect(frame.natives[0].byteLength).toBe(moved ? 0 : 4);
      } else writer.write(...header, packet);
      if (natives) expect(buffer.byteLength).toBe(moved ? 0 : 4);
      queue.push({ header, content: contentOf(n, length ?? 0), native: natives && n });
      if (state === 'asleep') state = 'owed';
    };
    const take = () => {
      const frame = reader.read();
      const wanted = queue.shift();
      held = frame && { frame, content: wanted.content };
      if (!wanted) return expect(frame).toBeUndefined();
      const native = frame.natives && new Uint32Array(frame.natives[0])[0];
      const spans = frame.bytes.byteOffset === 0 && frame.view.buffer === frame.bytes.buffer;
      const got = [frame.kind, frame.a, frame.b, frame.c, native, frame.start % 8, spans];
      expect([...got, payloadOf(frame).equals(wanted.content)]).toEqual([
        ...wanted.header,
        wanted.native,
        0,
        true,
        true,
      ]);
    };

    for (const step of [...steps, { op: 'read', times: Infinity }, { op: 'deliver' }]) {
      if (step.op === 'write') for (let i = step.length > 3000 ? 1 : step.times; i > 0; i--) put(step);
      if (step.op === 'read') for (let i = Math.min(step.times, queue.length + 1); i > 0; i--) take();
      if (step.op === 'sweep') vi.advanceTimersByTime(SWEEP_INTERVAL);
      if (step.op === 'sleep') {
        expect(reader.sleep()).toBe(queue.length === 0);
        if (queue.length === 0 && state !== 'asleep') sleeps++;
        state = queue.length === 0 ? 'asleep' : 'awake';
      }
      if (step.op === 'wake') {
        reader.wake();
        state = 'awake';
      }
      if (step.op === 'deliver') {
        await deliver();
        expect(['asleep', 'awake']).toContain(state);
      }
      if (held) expect(payloadOf(held.frame).equals(held.content)).toBe(true);
      expect(reader.hasInput).toBe(queue.length > 0);
      expect(writer.backlog).toBe(queue.reduce((sum, { content }) => sum + 24 + Math.ceil(content.length / 8) * 8, 0));
    }
    expect(post.mock.calls.filter(([message]) => message === 0).length).toBeLessThanOrEqual(sleeps);
    for (const link of open.splice(0)) link.close();
  }

  it.each([
    ['written', false],
    ['forwarded', true],
  ])('gives every %s frame once, in order, and wakes once for each sleep', async (_, relayed) => {
    const property = fc.asyncProperty(script, counter, (steps, start) => play(steps, start, relayed));
    await fc.assert(property, { seed, numRuns: 100 });
  });
});

describe('waking', () => {
  it('wakes for frames written before the link existed, by a peer that has closed since', async () => {
    const [near, far] = createLinkEnds();
    const writer = new Link(near, () => {});
    writer.write(1, 0, 0, 0, packetOf(0, 9000, ['native']));
    writer.close();
    await deliver();
    const onWake = vi.fn();
    const reader = new Link(far, onWake);
    await deliver();
    expect(onWake).toHaveBeenCalledOnce();
    expect(reader.read().natives).toEqual(['native']);
  });

  it('wakes when the peer goes between publishing a frame and posting the wake-up', async () => {
    const { writer, onWake, near } = connect();
    vi.spyOn(near.port, 'postMessage').mockImplementation(() => near.port.close());
    writer.write(1, 0, 0, 0);
    await deliver();
    await deliver();
    expect(onWake).toHaveBeenCalledOnce();
  });

  it('leaves its port unreferenced', () => {
    expect(connect().far.port.hasRef()).toBe(false);
  });
});

describe('the port path', () => {
  it('writes nothing when the port refuses a native', () => {
    const { writer, reader } = connect();
    expect(() => writer.write(1, 0, 0, 0, packetOf(0, 9000, [() => {}]))).toThrow(/could not be cloned/);
    expect([reader.hasInput, writer.backlog]).toEqual([false, 0]);
    writer.write(2, 0, 0, 0, packetOf(0, 8, ['fine']));
    expect(reader.read()).toMatchObject({ kind: 2, natives: ['fine'] });
  });

  it('moves a port across a relay', async () => {
    const [first, second] = [connect(), connect()];
    const { port1, port2 } = new MessageChannel();
    first.writer.write(1, 0, 0, 0, packetOf(0, 8, [port2], [port2]));
    second.writer.forward(2, first.reader.read());
    second.reader.read().natives[0].postMessage('hello');
    expect(await once(port1, 'message')).toEqual(['hello']);
    port1.close();
  });

  it("gives a frame whose natives were lost with none, even during the port's close event", async () => {
    const { writer, reader, near, far } = connect();
    vi.spyOn(near.port, 'postMessage').mockImplementationOnce(() => {});
    writer.write(1, 0, 0, 0, packetOf(0, 8, ['lost']));
    writer.write(2, 0, 0, 0, packetOf(0, 8, ['kept']));
    writer.close();
    far.port.ref();
    const natives = await new Promise((resolve) => {
      far.port.on('close', () => resolve([reader.read().natives, reader.read().natives]));
    });
    expect(natives).toEqual([[], ['kept']]);
  });

  it.each([9000, MAX_INLINE_BYTES + 1])('ends the stream at a frame of %i bytes that was never posted', (length) => {
    const { writer, reader, near } = connect();
    writer.write(1, 0, 0, 0);
    vi.spyOn(near.port, 'postMessage').mockImplementation(() => {});
    writer.write(2, 0, 0, 0, packetOf(0, length));
    expect([drain(reader), reader.hasInput, reader.sleep()]).toEqual([1, false, true]);
  });
});

describe('memory', () => {
  it('stays in its first few kilobytes while the reader keeps up', () => {
    const { writer, reader, near } = connect();
    reader.wake();
    const post = vi.spyOn(near.port, 'postMessage');
    for (let n = 0; n < 10_000; n++) {
      writer.write(1, n, 0, 0, packetOf(n, 100));
      reader.read();
    }
    expect(post).not.toHaveBeenCalled();
    expect(near.outgoing.byteLength).toBeLessThan(5000);
  });

  it('takes a burst of a million frames with about a hundred port messages', () => {
    const { writer, reader, near } = connect();
    const post = vi.spyOn(near.port, 'postMessage');
    for (let n = 0; n < 1_000_000; n++) writer.write(1, n, 0, 0);
    expect(post.mock.calls.length).toBeLessThan(120);
    expect(drain(reader)).toBe(1_000_000);
  });

  it.each([64 << 10, 1 << 20])('reuses its segments for 256 MiB of frames of %i bytes', (length) => {
    const { writer, reader, near } = connect();
    const post = vi.spyOn(near.port, 'postMessage');
    const packet = packetOf(0, length);
    for (let sent = 0; sent < 256 << 20; sent += length) {
      writer.write(1, 0, 0, 0, packet);
      while (writer.backlog > 8 << 20) reader.read();
    }
    const allocated = segmentsIn(post).reduce((sum, [message]) => sum + message.parcel.byteLength, 0);
    expect(allocated).toBeLessThanOrEqual(20 << 20);
  });

  it('gives up all but the current segment after a burst, and then runs no timer', () => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    const { writer, reader, near } = connect();
    const post = vi.spyOn(near.port, 'postMessage');
    for (let n = 0; n < 100_000; n++) writer.write(1, n, 0, 0);
    vi.advanceTimersByTime(5 * SWEEP_INTERVAL);
    expect(drain(reader)).toBe(100_000);
    vi.advanceTimersByTime(2 * SWEEP_INTERVAL);
    expect(post.mock.calls.flatMap(([message]) => message.retired ?? [])).toHaveLength(segmentsIn(post).length - 1);
    expect(vi.getTimerCount()).toBe(0);
  });
});

describe('closing', () => {
  it('reads and writes nothing afterwards, and never wakes', async () => {
    const { writer, reader, onWake } = connect();
    writer.write(1, 0, 0, 0, packetOf(0, 8, ['native']));
    reader.close();
    reader.close();
    reader.write(1, 0, 0, 0);
    await deliver();
    expect([reader.hasInput, reader.read(), writer.hasInput]).toEqual([false, undefined, false]);
    expect(onWake).not.toHaveBeenCalled();
  });
});

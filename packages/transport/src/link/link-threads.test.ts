import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import fc from 'fast-check';
import { afterEach, describe, expect, it } from 'vitest';
import { checkNumbered, numberedPacket, packetOf } from './frames.fixture.js';
import { createLinkEnds, Link } from './link.js';

const seed = Number(process.env.SEED ?? 20_240_607);
const entry = `import('tsx/esm/api').then(({ register }) => {
  register();
  return import(${JSON.stringify(new URL('./peer.fixture.ts', import.meta.url).href)});
});`;
const cleanups = [];

/** Starts a peer. `gate[0]` counts the writes that have returned there. */
function start(role, count = 0, onWake = () => {}, resourceLimits = {}) {
  const [near, end] = createLinkEnds();
  const gate = new Int32Array(new SharedArrayBuffer(8));
  const workerData = { end, role, count, gate };
  const worker = new Worker(entry, { eval: true, workerData, transferList: [end.port], resourceLimits });
  const link = new Link(near, onWake);
  const errors = [];
  worker.on('error', (error) => errors.push(error.code ?? error));
  const exited = new Promise((resolve) => worker.on('exit', resolve));
  const closed = once(near.port, 'close');
  near.port.ref();
  cleanups.push(async () => {
    link.close();
    await worker.terminate();
  });
  return { link, worker, gate, exited, closed, errors };
}

/** Reads all there is, checks that it continues the numbered frames at `n`, and returns the next number. */
function drain(link, n = 0) {
  for (let frame = link.read(); frame; frame = link.read()) checkNumbered(frame, n++);
  return n;
}

/** Blocks this thread, so that no port event can fire, until the peer has written `count` frames. */
function blockUntil(gate, count) {
  for (let seen = 0; seen < count; seen = Atomics.load(gate, 0)) Atomics.wait(gate, 0, seen, 1);
}

afterEach(() => Promise.all(cleanups.splice(0).map((cleanup) => cleanup())));

describe('a live peer', () => {
  it('delivers a flood in order to a reader that sleeps whenever it can', async () => {
    let n = 0;
    await new Promise((resolve) => {
      const { link } = start('flood', 200_000, () => {
        do n = drain(link, n);
        while (!link.sleep());
        if (n === 200_000) resolve();
      });
    });
    expect(n).toBe(200_000);
  });

  it.each([1, 64])('loses no wake-up with %i frames in flight and both sides sleeping', async (window) => {
    const total = 20_000;
    let received = 0;
    await new Promise((resolve) => {
      let sent = 0;
      const pump = () => {
        do {
          received = drain(link, received);
          for (; sent < Math.min(total, received + window); sent++) link.write(1, sent, ~sent, 0, numberedPacket(sent));
        } while (!link.sleep());
        if (received === total) resolve();
      };
      const { link } = start('echo', 0, pump);
      pump();
    });
    expect(received).toBe(total);
  });

  it('can be read while both threads are blocked', () => {
    const { link, gate } = start('block', 30_000);
    blockUntil(gate, 30_000);
    expect(drain(link)).toBe(30_000);
  });

  it.each(['before', 'after'])('loses only natives that cannot be rebuilt, %s the port has emitted', async (when) => {
    const { link, gate, closed } = start('nest', 0, undefined, { stackSizeMb: 64 });
    if (when === 'before') blockUntil(gate, 4);
    else await closed;
    const frames = [];
    for (let frame = link.read(); frame; frame = link.read()) frames.push([frame.end - frame.start, ...frame.natives]);
    expect(frames).toEqual([[8], [9000], [5 << 20], [8, 'fine']]);
  });
});

describe(`a dead peer (SEED=${seed})`, () => {
  it('leaves every finished write and no torn frame, whenever it is killed', async () => {
    const moment = fc.integer({ min: 1, max: 12_000 });
    const readAt = fc.constantFrom('once', 'exited', 'closed');
    const property = fc.asyncProperty(moment, readAt, async (after, when) => {
      const peer = start('flood', 2 ** 30);
      blockUntil(peer.gate, after);
      peer.worker.terminate();
      let n = when === 'once' ? drain(peer.link) : 0;
      await (when === 'closed' ? peer.closed : peer.exited);
      n = drain(peer.link, n);
      // The write that the kill interrupted may have been published.
      expect([0, 1]).toContain(n - peer.gate[0]);
      await peer.closed;
      expect([peer.link.hasInput, peer.link.read(), peer.link.sleep()]).toEqual([false, undefined, true]);
    });
    await fc.assert(property, { seed, numRuns: Number(process.env.KILLS ?? 10), endOnFailure: true });
  });

  it('leaves everything when it calls process.exit', async () => {
    const { link, closed } = start('exit', 10_000);
    await closed;
    expect(drain(link)).toBe(10_000);
  });

  it('leaves everything when it reaches its heap limit', async () => {
    const { link, exited, errors } = start('exhaust', 10_000, undefined, { maxOldGenerationSizeMb: 32 });
    await exited;
    expect(errors).toEqual(['ERR_WORKER_OUT_OF_MEMORY']);
    expect(drain(link)).toBe(10_000);
  });

  it('takes writes without harm, before and after its port has closed', async () => {
    const { link, exited, closed } = start('exit');
    const writeAll = () => {
      for (const length of [8, 9000, 5 << 20]) link.write(1, 0, 0, 0, packetOf(0, length, ['native']));
    };
    await Promise.all([exited.then(writeAll), closed.then(writeAll)]);
    expect(link.backlog).toBe(0);
  });
});

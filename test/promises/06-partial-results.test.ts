import { expect, test } from 'vitest';
import { onNodesToo } from '../support/matrix.js';
import * as isolates from './isolates/partial-results.js';

const SMALL = { highWaterMark: 8 };
const RELEASED = ['returned', 'returned', 'ERR_CHANNEL_CLOSED'];

/** Everything that a stream tells, up to its end. */
function record(events) {
  const told = { events: [], errors: [] };
  return new Promise((resolve) => {
    events.subscribe((event) => told.events.push(event), {
      onError: (error) => told.errors.push(error),
      onEnd: () => resolve(told),
    });
  });
}

async function expectCut(told) {
  const { events, errors } = await told;
  expect(events).toEqual([]);
  expect([...new Set(errors.map(({ code }) => code))]).toEqual(['ERR_SOURCE_CUT']);
}

onNodesToo('promise 6: no partial result looks whole', [import('./isolates/partial-results.js')], (world) => {
  function spawnTotal(system = world.system) {
    const out = system.open();
    const ref = system.spawn(isolates.total, out.channel, world.there);
    out.channel.seal();
    return { ref, told: record(out.events) };
  }

  test('a source that fails reaches the receiver as an error, and reduce gives no result', async () => {
    for (const kind of [...Object.keys(isolates.failingSources), 'stream']) {
      const { ref, told } = spawnTotal();
      world.system.spawn(isolates.failing, { to: ref.channel, kind }, world.there).channel.seal();
      ref.channel.attach([10]).seal();
      const { events, errors } = await told;
      expect(events, kind).toEqual([]);
      expect(errors[0]?.message, kind).toContain('source broke');
    }
  });

  test('the error comes after what the source sent, and other sources go on', async () => {
    const out = world.system.open();
    const { channel } = world.system.spawn(isolates.tolerant, out.channel, world.here);
    async function* afterTheError() {
      await new Promise((resolve) => out.events.subscribe((event) => typeof event === 'string' && resolve()));
      yield 2;
    }
    const all = out.events.toArray();
    channel.attach(afterTheError()).attach(isolates.failingSources['async generator']()).seal();
    expect(await all).toEqual([1, expect.stringContaining('source broke'), 2]);
  });

  test('a receiver that does not handle the error fails', async () => {
    const ref = world.system.spawn(isolates.careless, undefined, world.there);
    ref.channel.attach(isolates.failingSources.generator()).seal();
    expect(await ref.exited).toMatchObject({
      reason: 'failed',
      error: { message: expect.stringContaining('source broke') },
    });
  });

  const cuts = {
    failed: (ref) => ref.channel.send('break'),
    killed: (ref) => ref.kill(),
    stopped: (ref) => ref.stop({ timeout: 2000 }),
  };

  test.each(Object.keys(cuts))('the sources of a sender that is %s are cut, all the way downstream', async (reason) => {
    for (const kind of ['stream', 'iterator']) {
      const { ref, told } = spawnTotal();
      const middle = world.system.spawn(isolates.forward, ref.channel, world.there);
      const sender = world.system.spawn(isolates.unfinished, { to: middle.channel, kind }, world.here);
      ref.channel.seal();
      middle.channel.seal();
      await sender.ready;
      cuts[reason](sender);
      const { events, errors } = await told;
      expect(events, kind).toEqual([]);
      expect(errors[0], kind).toMatchObject({
        code: 'ERR_SOURCE_CUT',
        reason,
        message: expect.stringContaining(sender.name),
      });
      expect((await sender.exited).reason, kind).toBe(reason);
    }
  });

  test('an isolate stopped in the middle of its input gives no total', async () => {
    const { ref, told } = spawnTotal();
    await world.system.spawn(isolates.unfinished, { to: ref.channel, kind: 'stream' }, world.there).ready;
    ref.channel.seal();
    await ref.stop();
    await expectCut(told);
  });

  test('cuts made by a shutdown give no result, and are not failures', async () => {
    const { system, failures } = await world.fresh();
    const { ref, told } = spawnTotal(system);
    const careless = system.spawn(isolates.careless, undefined, world.there);
    const senders = [ref, careless].map(({ channel }) =>
      system.spawn(isolates.unfinished, { to: channel, kind: 'stream' }, world.here),
    );
    await Promise.all([ref, careless, ...senders].map(({ ready }) => ready));
    await system.shutdown();
    await expectCut(told);
    expect(failures.seen).toEqual([]);
  });

  async function produceInto(channel) {
    const { call } = world.system.spawn(isolates.producer, channel, world.there);
    await call.start();
    return call;
  }

  async function expectReleased(producer) {
    expect(await producer.released()).toEqual(RELEASED);
    expect(await producer.isWired()).toBe(false);
  }

  test.each(['killed', 'failed'])('a receiver that ends as %s releases its sources', async (reason) => {
    const ref = world.system.spawn(isolates.stuck, undefined, { ...world.here, mailbox: SMALL });
    const breaker = await ref.call.breaker();
    const producer = await produceInto(ref.channel);
    expect(await producer.isWired()).toBe(true);
    if (reason === 'killed') ref.kill();
    else breaker.send('break');
    expect((await ref.exited).reason).toBe(reason);
    await expectReleased(producer);
  });

  test('a receiver that is stopped releases its sources', async () => {
    const ref = world.system.spawn(isolates.careless, undefined, { ...world.here, mailbox: SMALL });
    const producer = await produceInto(ref.channel);
    expect(await ref.stop()).toEqual({ reason: 'stopped' });
    await expectReleased(producer);
  });

  test.each(['take', 'break'])('an isolate whose reader left by %s leaves no producer waiting', async (how) => {
    const out = world.system.open();
    const ref = world.system.spawn(isolates.quitter, { out: out.channel, how }, { ...world.there, mailbox: SMALL });
    const { call } = world.system.spawn(isolates.producer, ref.channel, world.here);
    await call.start();
    expect(await out.events.take(3).toArray()).toHaveLength(3);
    await expectReleased(call);
  });

  test.each(['take', 'break'])('an inbox whose reader left by %s leaves no producer waiting', async (how) => {
    const inbox = world.system.open(SMALL);
    const producer = await produceInto(inbox.channel);
    if (how === 'take') await inbox.events.take(3).toArray();
    else for await (const _ of inbox.events) break;
    await expectReleased(producer);
  });

  test('take at the end of a pipeline shuts down an endless start, with no failure', async () => {
    const out = world.system.open();
    const last = world.system.spawn(isolates.firstThree, out.channel, { ...world.there, mailbox: SMALL });
    const middle = world.system.spawn(isolates.forward, last.channel, { ...world.here, mailbox: SMALL });
    const returned = new Promise((resolve) => {
      function* endless() {
        try {
          for (let n = 0; ; n++) yield n;
        } finally {
          resolve(true);
        }
      }
      middle.channel.attach(endless());
    });
    for (const { channel } of [out, last, middle]) channel.seal();
    expect(await out.events.toArray()).toEqual([0, 1, 2]);
    expect(await returned).toBe(true);
    expect(await Promise.all([last.exited, middle.exited])).toEqual([{ reason: 'completed' }, { reason: 'completed' }]);
    expect(world.failures.seen).toEqual([]);
  });

  test.each(['stop', 'kill'])('%s gives no total while the channel is open, or a source is flowing', async (end) => {
    for (let round = 0; round < 10; round++) {
      const { ref, told } = spawnTotal();
      await ref.ready;
      if (round === 0) ref.channel.send(1);
      else {
        const node = world.isCluster ? [undefined, 'b', 'c'][round % 3] : undefined;
        await world.system.spawn(isolates.endless, ref.channel, { node, placement: round % 2 }).ready;
        ref.channel.seal();
      }
      expect((await ref[end]()).reason).not.toBe('completed');
      await expectCut(told);
    }
  });

  test('a source tied to the signal of its isolate or of a call is cut by a kill, not ended', async () => {
    for (const tie of ['self', 'call']) {
      const { ref, told } = spawnTotal();
      const started = world.system.open();
      const sender = world.system.spawn(isolates.tied, undefined, world.here);
      const call = sender.call.feed(ref.channel, tie, started.channel).catch(({ code }) => code);
      await started.events.next();
      ref.channel.seal();
      await sender.kill();
      expect(await call).toBe('ERR_ISOLATE_EXITED');
      await expectCut(told);
    }
  });

  test('an inbox read one event at a time loses nothing between the reads', async () => {
    const inbox = world.system.open(SMALL);
    world.system.spawn(isolates.forward, inbox.channel, world.there).channel.attach(Array(40).keys()).seal();
    for (let n = 0; n < 40; n++) {
      expect(await inbox.events.next()).toBe(n);
      await new Promise((resolve) => setImmediate(resolve));
    }
  });
});

import type { RefOf } from 'skerry';
import { beforeAll, expect, test } from 'vitest';
import { onNodesToo } from '../support/matrix.js';
import { agent, broken, foreman, lingerer, slowStarter, worker } from './isolates/exact-seal.js';

const ROUNDS = 200;
const GIVES = { send: ['sent'], attach: ['a', 'b', 'c'] };
const TEN_WORKERS = Array.from({ length: 10 }, (_, id) => [`${id} attached`, `${id} sent`]).flat();

onNodesToo('promise 3: the seal is exact', [import('./isolates/exact-seal.js')], (world) => {
  let writer: RefOf<typeof agent>;
  let witness: RefOf<typeof agent>;
  let sealer: RefOf<typeof agent>;
  let receiver: RefOf<typeof agent>;
  beforeAll(() => {
    const spawn = (options) => world.system.spawn(agent, undefined, options);
    // In a cluster the word then passes from the writer to the sealer without touching the receiver's node.
    const between = { ...world.there, placement: 'main' };
    [writer, witness, sealer, receiver] = [world.here, between, world.there, { placement: 1 }].map(spawn);
  });

  /** Starts the plans at once on a new channel, and returns what that channel delivered. */
  async function play(key, ...plans) {
    const channel = await receiver.call.open(key);
    const done = world.system.open();
    for (const steps of plans) {
      const plan = steps.map(([ref, step]) => ({ by: ref.channel, step }));
      plan[0].by.send({ channel, plan, done: done.channel });
    }
    await done.events.take(plans.length).toArray();
    return receiver.call.received(key);
  }

  const lost = () => world.deadLetters.seen.reduce((sum, { count }) => sum + count, 0);

  test.each(['send', 'attach'])(
    '%s before the seal succeeds, though the sealer heard of it at second hand',
    async (step) => {
      for (let round = 0; round < ROUNDS / 2; round++) {
        expect(
          await play(round, [
            [writer, step],
            [witness, 'pass'],
            [sealer, 'seal'],
          ]),
        ).toEqual(GIVES[step]);
      }
      expect(lost()).toBe(0);
    },
  );

  test.each(['send', 'attach'])('%s after the seal never succeeds', async (step) => {
    for (let round = 0; round < ROUNDS / 2; round++) {
      expect(
        await play(round, [
          [sealer, 'seal'],
          [witness, 'pass'],
          [writer, step],
        ]),
      ).toEqual([]);
    }
    await world.deadLetters.waitFor(() => true, ROUNDS / 2);
    expect(lost()).toBe(ROUNDS / 2);
  });

  test('an attach that races the seal is all or nothing', async () => {
    let refused = 0;
    for (let round = 0; round < ROUNDS; round++) {
      const plans = [[[writer, 'attach']], [[sealer, 'seal']]];
      const received = await play(round, ...(round % 2 ? plans : plans.reverse()));
      if (received.length === 0) refused++;
      else expect(received).toEqual(GIVES.attach);
    }
    await world.deadLetters.waitFor(() => true, refused);
    expect(lost()).toBe(refused);
  });

  test('a seal in the middle of a burst splits it into delivered and dead, with no gap', async () => {
    for (let round = 0; round < 30; round++) {
      world.deadLetters.seen.length = 0;
      const channel = await receiver.call.open(round);
      const started = world.system.open();
      const sending = writer.call.sendUntilSealed(channel, started.channel, 1000);
      await started.events.next();
      channel.seal();
      const [sent, received] = await Promise.all([sending, receiver.call.received(round)]);
      const dead = await world.deadLetters.waitFor(() => true, sent - received.length);
      const all = [...received, ...dead.map(({ event }) => event)];
      expect(all.length).toBe(sent);
      expect(all.findIndex((n, index) => n !== index)).toBe(-1);
    }
  });

  test('spawning ten workers and then sealing their output loses nothing', async () => {
    const out = world.system.open();
    for (let id = 0; id < 10; id++) {
      const options = id === 0 ? world.here : world.there;
      world.system.spawn(worker, { id, nested: new Map([['out', [out.channel]]]) }, options).channel.seal();
    }
    out.channel.seal();
    expect((await out.events.toArray()).sort()).toEqual(TEN_WORKERS);
  });

  test('an isolate that spawns ten workers and then seals their output loses nothing', async () => {
    const out = world.system.open();
    world.system.spawn(foreman, { out: out.channel, options: world.there }, world.here).channel.seal();
    expect((await out.events.toArray()).sort()).toEqual(TEN_WORKERS);
  });

  test('the channel is held for that isolate alone, and only until its setup has ended', async () => {
    const [out, gates] = [world.system.open(), world.system.open()];
    const ref = world.system.spawn(slowStarter, { out: out.channel, gates: gates.channel }, world.here);
    out.channel.seal();
    const gate = await gates.events.next();
    out.channel.send('from outside');
    gate.send('go');
    await ref.call.send('after setup');
    expect(await out.events.toArray()).toEqual(['in setup', 'attached in setup']);
    const dead = await world.deadLetters.waitFor(() => true, 2);
    expect(dead.map(({ event }) => event).sort()).toEqual(['after setup', 'from outside']);
  });

  test('a channel that was sealed before the spawn is not held open', async () => {
    const out = world.system.open();
    out.channel.seal();
    await world.system.spawn(worker, { id: 0, nested: new Map([['out', [out.channel]]]) }, world.there).ready;
    expect(await out.events.toArray()).toEqual([]);
    expect(await world.deadLetters.waitFor(() => true, 2)).toHaveLength(2);
  });

  test('a setup that fails gives up its hold, and the receiver hears why', async () => {
    const out = world.system.open();
    world.system.spawn(broken, out.channel, world.there);
    out.channel.seal();
    await expect(out.events.toArray()).rejects.toMatchObject({
      code: 'ERR_SOURCE_CUT',
      cause: { message: 'setup broke' },
    });
  });

  test('a spawn that throws holds nothing open', async () => {
    const out = world.system.open();
    const spawn = () => world.system.spawn(broken, [out.channel, () => {}], world.there);
    expect(spawn).toThrow(expect.objectContaining({ code: 'ERR_UNSENDABLE' }));
    out.channel.seal();
    expect(await out.events.toArray()).toEqual([]);
  });

  test('a hold on a channel that has gone opens no later channel', async () => {
    const [out, gates] = [world.system.open(), world.system.open()];
    const gone = world.system.spawn(agent, undefined, { placement: 'main' });
    world.system.spawn(lingerer, { held: gone.channel, gates: gates.channel, out: out.channel }, world.there);
    const gate = await gates.events.next();
    await gone.kill();
    const later = Array.from({ length: 8 }, () => world.system.open().channel.seal());
    gate.send(later);
    expect(await out.events.next()).toEqual(later.map(() => false));
  });
});

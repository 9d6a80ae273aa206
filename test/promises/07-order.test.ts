import { expect, test } from 'vitest';
import { onNodesToo } from '../support/matrix.js';
import { observer, receivedBy, recorder, sender, sendMixed, slowStarter, waits } from './isolates/ordering.js';

const upTo = (count, from = 0) => Array.from({ length: count }, (_, n) => from + n);

onNodesToo('order', [import('./isolates/ordering.js')], (world) => {
  const spawn = (definition, where, args?) => world.system.spawn(definition, args, where);
  const spawnSender = (where) => spawn(sender, where, world.isCluster);

  test('events and calls of any size and type are handled in order, once', async () => {
    expect(await sendMixed(spawn(recorder, world.here), 70, world.isCluster)).toEqual(upTo(70));
  });

  test('the same holds from one isolate to another', async () => {
    const target = spawn(recorder, world.here);
    expect(await spawnSender(world.there).call.sendMixed(target, 70)).toEqual(upTo(70));
  });

  test('each of several senders keeps its own order', async () => {
    const target = spawn(recorder, world.there);
    const senders = [world.here, world.there].map((where) => spawnSender(where));
    await Promise.all(senders.map((ref, index) => ref.call.count(target, index * 10_000, 10_000)));
    await Promise.all(senders.map((ref) => ref.call.sendMixed(target, 0)));
    const seen = await target.call.seen();
    expect(seen.filter((n) => n < 10_000).join()).toBe(upTo(10_000).join());
    expect(seen.filter((n) => n >= 10_000).join()).toBe(upTo(10_000, 10_000).join());
  });

  test('what a method queues for its own isolate comes before the next call of its caller', async () => {
    const target = spawn(recorder, world.here);
    for (const n of upTo(50)) {
      await target.call.defer(n);
      expect((await target.call.seen()).at(-1)).toBe(n);
    }
  });

  test('a reply and an end come after what was sent before them', async () => {
    const source = spawnSender(world.here);
    const watcher = spawn(observer, world.there);
    for (const kind of ['reply', 'end']) {
      expect(await receivedBy(world.system, waits[kind](source, 20)), kind).toEqual(upTo(20));
      expect(await watcher.call.until(kind, source, 20), kind).toEqual(upTo(20));
    }
  });

  test.each(['completed', 'stopped', 'failed'])('an exit as %s comes after what was sent before it', async (how) => {
    const [first, second] = [spawnSender(world.here), spawnSender(world.there)];
    expect(await receivedBy(world.system, waits.exit(second, 20, how))).toEqual(upTo(20));
    expect(await spawn(observer, world.there).call.until('exit', first, 20, how)).toEqual(upTo(20));
    expect([(await first.exited).reason, (await second.exited).reason]).toEqual([how, how]);
  });

  test('an exit that is asked for late still comes after a long backlog', async () => {
    const parent = spawnSender(world.here);
    const seen = await receivedBy(world.system, async (inbox) => {
      const child = await parent.call.spawnLike(world.there);
      await parent.call.runOut(child, inbox.channel, 4000);
      await child.exited;
    });
    expect(seen.join()).toBe(upTo(4000).join());
  });

  test('what is sent before an isolate is ready waits for it', async () => {
    const gates = world.system.open();
    const target = spawn(slowStarter, world.here, gates.channel);
    const seen = sendMixed(target, 20, world.isCluster);
    const gate = await gates.events.next();
    gate.send('go');
    expect(await seen).toEqual(upTo(20));
    expect(world.deadLetters.seen).toEqual([]);
  });
});

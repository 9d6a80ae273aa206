import type { RefOf } from 'skerry';
import { beforeAll, expect, test } from 'vitest';
import { onNodesToo } from '../support/matrix.js';
import { heard } from '../support/nodes.js';
import { collector, countdown, holder, selfSealer } from './isolates/seal.js';

onNodesToo('promise 2: seal', [import('./isolates/seal.js')], (world) => {
  let other: RefOf<typeof holder>['call'];
  beforeAll(() => {
    other = world.system.spawn(holder, undefined, world.here).call;
  });

  async function collect() {
    const out = world.system.open();
    const ref = world.system.spawn(collector, out.channel, world.there);
    await ref.ready;
    return { name: ref.name, channel: ref.channel, received: out.events.next() };
  }

  test('any holder may seal, any number of times, and every holder sees it', async () => {
    const { channel, received } = await collect();
    channel.send('first');
    expect([channel.isSealed, await other.isSealed(channel)]).toEqual([false, false]);
    expect(await other.seal(channel)).toBe(true);
    // Other nodes hear of a seal a moment later.
    await heard(world, () => expect(channel.isSealed).toBe(true));
    expect(channel.seal()).toBe(channel);
    expect(await received).toEqual(['first']);
    expect(world.deadLetters.seen).toEqual([]);
  });

  test('a source attached before the seal goes on', async () => {
    const { channel, received } = await collect();
    await other.attachStream(channel);
    channel.seal();
    await other.emit('after the seal');
    await other.end();
    expect(await received).toEqual(['after the seal']);
  });

  test('send after the seal delivers nothing and is a dead letter', async () => {
    const { name, channel, received } = await collect();
    channel.seal();
    expect(channel.send({ from: 'main' })).toBe(false);
    expect(await other.send(channel, { from: 'isolate' })).toBe(false);
    expect(await received).toEqual([]);
    const letters = await world.deadLetters.waitFor(({ to }) => to === name, 2);
    expect(letters.sort((a, b) => b.event.from.localeCompare(a.event.from))).toEqual([
      { to: name, reason: 'sealed', count: 1, event: { from: 'main' } },
      { to: name, reason: 'sealed', count: 1, event: { from: 'isolate' } },
    ]);
  });

  test('attach after the seal subscribes to nothing and is a dead letter', async () => {
    const { name, channel, received } = await collect();
    const late = world.system.spawn(holder, undefined, world.here).call;
    channel.seal();
    await late.attachStream(channel);
    await late.attachIterable(channel);
    expect(await late.isTouched()).toBe(false);
    expect(await received).toEqual([]);
    const letters = await world.deadLetters.waitFor(({ to }) => to === name, 2);
    expect(letters).toMatchObject([
      { reason: 'sealed', count: 1 },
      { reason: 'sealed', count: 1 },
    ]);
  });

  test('ready rejects after the seal', async () => {
    const { channel } = await collect();
    await other.ready(channel);
    channel.seal();
    await expect(other.ready(channel)).rejects.toMatchObject({ code: 'ERR_CHANNEL_CLOSED' });
  });

  test('an inbox keeps its events, and its end, until something reads them', async () => {
    const inbox = world.system.open();
    await other.send(inbox.channel, 'waiting');
    await other.seal(inbox.channel);
    await other.send(inbox.channel, 'refused');
    expect(await inbox.events.toArray()).toEqual(['waiting']);
    expect(await world.deadLetters.waitFor(({ event }) => event === 'refused')).toMatchObject([{ reason: 'sealed' }]);
  });

  test('later queues an event even after the seal', async () => {
    const out = world.system.open();
    const ref = world.system.spawn(countdown, out.channel, world.here);
    ref.channel.attach([3]).seal();
    expect(await ref.exited).toEqual({ reason: 'completed' });
    out.channel.seal();
    expect(await out.events.toArray()).toEqual([3, 2, 1, 0]);
  });

  test('an isolate may seal itself, and later copies its event', async () => {
    const out = world.system.open();
    const ref = world.system.spawn(selfSealer, out.channel, world.there);
    out.channel.seal();
    expect(await out.events.toArray()).toEqual([['as queued']]);
    expect(await ref.exited).toEqual({ reason: 'completed' });
  });
});

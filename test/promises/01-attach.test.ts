import { emitter } from 'skerry';
import { expect, test } from 'vitest';
import { onNodesToo } from '../support/matrix.js';
import { collector, sender, sources, upTo } from './isolates/attach.js';

onNodesToo('promise 1: attach', [import('./isolates/attach.js')], (world) => {
  function collect() {
    const out = world.system.open();
    const { channel } = world.system.spawn(collector, out.channel, world.there);
    return { channel, received: out.events.next() };
  }

  async function wire() {
    const { channel, received } = collect();
    const from = world.system.spawn(sender, channel, world.here);
    await from.ready;
    const finish = () => {
      channel.seal();
      return received.finally(() => from.stop());
    };
    return { call: from.call, channel, finish };
  }

  test('every event of every kind of source arrives, in order', async () => {
    const kinds = Object.keys(sources);
    const out = world.system.open();
    const from = world.system.spawn(sender, out.channel, world.here);
    for (const kind of kinds) {
      const { channel, received } = collect();
      channel.attach(sources[kind](upTo(5000))).seal();
      expect(await received, kind).toEqual(upTo(5000));
      await from.call.attach(kind, 100);
    }
    out.channel.seal();
    const all = await out.events.toArray();
    expect(all.sort((a, b) => a - b)).toEqual(upTo(100).flatMap((n) => kinds.map(() => n)));
  });

  test('a promise sends its value, however late', async () => {
    const { call, channel, finish } = await wire();
    await call.attachPromise('late');
    channel.seal();
    await call.abort();
    expect(await finish()).toEqual(['late']);
  });

  test('a stream attached twice counts once, and one that has ended attaches as nothing', async () => {
    const { call, finish } = await wire();
    await call.emit('before');
    await call.attachStream();
    await call.attachStream();
    await call.emit('once');
    await call.end();
    await call.attachStream();
    expect(await finish()).toEqual(['once']);
    expect(world.deadLetters.seen).toEqual([]);
  });

  test('one stream feeds each channel that it is attached to', async () => {
    const stream = emitter();
    const both = [collect(), collect()];
    for (const { channel } of both) channel.attach(stream).seal();
    stream.emit('shared');
    stream.end();
    expect(await Promise.all(both.map(({ received }) => received))).toEqual([['shared'], ['shared']]);
  });

  test('a signal sends its current value and then its changes, once, until aborted', async () => {
    const { call, finish } = await wire();
    await call.attachSignal();
    await call.attachSignal();
    await call.set('changed');
    await call.abort();
    await call.set('too late');
    expect(await call.isWired()).toBe(false);
    expect(await finish()).toEqual(['current', 'changed']);
  });

  test('aborting unsubscribes from a stream, and an aborted signal attaches nothing', async () => {
    const { call, finish } = await wire();
    await call.attachStream();
    await call.emit('kept');
    await call.abort();
    await call.attachStream();
    await call.emit('too late');
    expect(await call.isWired()).toBe(false);
    expect(await finish()).toEqual(['kept']);
  });

  test('aborting returns an iterator and leaves no gap in what it sent', async () => {
    const out = world.system.open({ highWaterMark: 16 });
    const from = world.system.spawn(sender, out.channel, world.here);
    await from.call.attachEndless();
    out.channel.seal();
    const seen = [];
    for await (const n of out.events) if (seen.push(n) === 50) await from.call.abort();
    expect(await from.call.returned()).toBe(true);
    expect(seen).toEqual(upTo(seen.length));
  });

  test('what is no source is refused and leaves the channel usable', async () => {
    const { channel, received } = collect();
    for (const bad of [7, null, undefined, {}, () => {}]) {
      expect(() => channel.attach(bad)).toThrow(expect.objectContaining({ code: 'ERR_INVALID_ARGUMENT' }));
    }
    channel.attach([]).attach([1]).seal();
    expect(await received).toEqual([1]);
  });
});

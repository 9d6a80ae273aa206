import { emitter } from 'skerry';
import { expect, test } from 'vitest';
import { onNodesToo } from '../support/matrix.js';
import { heard } from '../support/nodes.js';
import { collector, composer, toNumber } from './isolates/compose.js';

onNodesToo('promise 4: compose', [import('./isolates/compose.js')], (world) => {
  function collect() {
    const out = world.system.open();
    const ref = world.system.spawn(collector, out.channel, world.there);
    out.channel.seal();
    return { ref, channel: ref.channel, received: () => out.events.last() };
  }
  const spawnComposer = () => world.system.spawn(composer, undefined, world.here);

  test('it maps in the sender, and sealing it seals the original', async () => {
    const { channel, received } = collect();
    const sender = spawnComposer();
    await sender.call.send(channel, '1');
    await sender.call.attach(channel, ['2', '3']);
    await sender.call.seal(channel);
    // Other nodes hear of a seal a moment later.
    await heard(world, () => expect(channel.isSealed).toBe(true));
    expect(await received()).toEqual([1, 2, 3].map((n) => ({ by: sender.name, n })));
    expect(await sender.call.mapped()).toBe(3);
  });

  test('the last composed maps first, and only the result must be sendable', async () => {
    const { channel, received } = collect();
    const composed = channel.compose((n) => n + 1).compose((give) => give() * 10);
    composed.send(() => 1);
    await composed.ready();
    composed.attach([() => 2]);
    channel.seal();
    expect(composed.isSealed).toBe(true);
    expect(await received()).toEqual([11, 21]);
  });

  test('one stream attached through two different projections feeds both', async () => {
    const { channel, received } = collect();
    const stream = emitter();
    const left = channel.compose((n) => `left ${n}`);
    left.attach(stream).attach(stream);
    channel
      .compose((n) => `right ${n}`)
      .attach(stream)
      .seal();
    stream.emit(1);
    stream.end();
    expect(await received()).toEqual(['left 1', 'right 1']);
  });

  test('an error in mapping a sent event is thrown at the sender and harms nothing', async () => {
    const { channel, received } = collect();
    const sender = spawnComposer();
    await expect(sender.call.send(channel, 'bad')).rejects.toMatchObject({ name: 'RangeError' });
    await sender.call.send(channel, '1');
    channel.seal();
    expect(await received()).toEqual([{ by: sender.name, n: 1 }]);
  });

  test('an error in mapping an attached event fails the sender, and the result is not whole', async () => {
    const out = world.system.open();
    const sender = spawnComposer();
    // The failure may overtake the reply.
    await Promise.allSettled([sender.call.attachPromise(out.channel, 'bad')]);
    out.channel.seal();
    await expect(out.events.toArray()).rejects.toThrow('cannot map this');
    expect(await sender.exited).toMatchObject({ reason: 'failed', error: { name: 'RangeError' } });
  });

  test('one made from a closure cannot travel, and the error names the fix', async () => {
    const { channel, received } = collect();
    const refusal = { code: 'ERR_UNSENDABLE', message: expect.stringMatching(/defineTask|original/) };
    await expect(spawnComposer().call.composed(channel)).rejects.toMatchObject(refusal);
    expect(() => channel.send({ to: channel.compose(String) })).toThrow(expect.objectContaining(refusal));
    channel.seal();
    expect(await received()).toEqual([]);
  });

  test('one made from a task travels, maps in whoever sends to it, and seals the original', async () => {
    const { channel, received } = collect();
    const { call } = spawnComposer();
    const composed = channel.compose(toNumber);
    await expect(call.pass(composed, 'bad')).rejects.toMatchObject({ name: 'RangeError' });
    await call.pass(composed, '1');
    (await call.parsing(channel)).send('2');
    await call.close(composed);
    expect((await received()).sort()).toEqual([1, 2]);
  });

  test('an error in mapping what attach pulls at once is thrown from attach', async () => {
    const out = world.system.open();
    await expect(spawnComposer().call.attach(out.channel, ['1', 'bad', '3'])).rejects.toMatchObject({
      name: 'RangeError',
    });
    out.channel.seal();
    await expect(out.events.toArray()).rejects.toMatchObject({ code: 'ERR_SOURCE_CUT' });
  });
});

import { expect, test } from 'vitest';
import { onNodesToo } from '../support/matrix.js';
import {
  asker,
  bystander,
  doubler,
  endless,
  firstOnly,
  flooder,
  overlap,
  puller,
  sink,
  spinner,
  timersAndFiles,
} from './isolates/turns.js';

const oneByOne = (numbers) => numbers.flatMap((n) => [`+${n}`, `-${n}`]);

onNodesToo('turns', [import('./isolates/turns.js')], (world) => {
  const spawn = (definition, where, args?) => world.system.spawn(definition, args, where);

  test('async handlers and methods never overlap', async () => {
    const ref = spawn(overlap, world.here);
    ref.channel.send(1);
    const calls = [ref.call.work(2), ref.call.work(3)];
    ref.channel.send(4);
    ref.channel.send(5);
    expect(await ref.call.log()).toEqual(oneByOne([1, 2, 3, 4, 5]));
    await Promise.all(calls);
  });

  test('a handler can await a reply and an inbox while events wait behind it', async () => {
    const out = world.system.open();
    const ref = spawn(asker, world.here, { helper: spawn(doubler, world.there), out: out.channel });
    ref.channel.attach([1, 2, 3]);
    expect((await out.events.take(3).toArray()).join(' ')).toBe('2,3 4,5 6,7');
  });

  test('a setup that loops over events is ready, refuses calls and takes one event at a time', async () => {
    const out = world.system.open();
    const ref = spawn(puller, world.here, out.channel);
    await ref.ready;
    await expect(ref.call.late()).rejects.toMatchObject({ code: 'ERR_NO_SUCH_METHOD' });
    ref.channel.attach([1, 2, 3]).seal();
    expect(await out.events.next()).toEqual(oneByOne([1, 2, 3]));
    expect(await ref.exited).toEqual({ reason: 'completed' });
  });

  test('for await takes no event beyond the one that it is handling', async () => {
    const out = world.system.open();
    const ref = spawn(firstOnly, world.here, out.channel);
    for (const n of [1, 2, 3]) ref.channel.send(n);
    ref.channel.seal();
    expect(await out.events.next()).toBe(1);
    const letters = await world.deadLetters.waitFor(({ to }) => to === ref.name, 2);
    expect(letters.map(({ event }) => event)).toEqual([2, 3]);
  });

  test('a timer and a file read finish after their handler, with no further message', async () => {
    const out = world.system.open();
    spawn(bystander, world.here).channel.send(out.channel);
    expect((await out.events.take(2).toArray()).sort()).toEqual(['file', 'timer']);
  });

  test('isolates that feed themselves leave turns for neighbours, timers and I/O', async () => {
    const spinners = ['later', 'send', 'async'].map((how) => spawn(spinner, world.here, how));
    await Promise.all(spinners.map((ref) => ref.ready));
    expect(await spawn(bystander, world.there).call.timersAndFiles()).toBe(true);
    expect(await timersAndFiles()).toBe(true);
    await Promise.all(spinners.map((ref) => ref.call.rest()));
  });

  test.each(['attach', 'send', 'calls'])('timers and I/O run on every thread under a flood by %s', async (how) => {
    const to = spawn(sink, world.there);
    const source = spawn(flooder, world.here, { to, how });
    await source.ready;
    const out = world.system.open();
    await Promise.all([source, to].map((ref) => ref.call.watchThread(out.channel)));
    expect(await timersAndFiles()).toBe(true);
    expect(await out.events.take(2).toArray()).toEqual([true, true]);
    await source.call.rest();
  });

  test('timers and I/O run on the main thread while it floods and is flooded', async () => {
    const inbox = world.system.open();
    const flowing = new Promise((resolve) => inbox.events.subscribe(resolve));
    const source = spawn(flooder, world.here, { to: { channel: inbox.channel }, how: 'attach' });
    const done = new AbortController();
    spawn(sink, world.there).channel.attach(endless(), { signal: done.signal });
    await flowing;
    expect(await timersAndFiles()).toBe(true);
    done.abort();
    await source.call.rest();
  });
});

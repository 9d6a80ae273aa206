import { expect, test } from 'vitest';
import { everywhere } from '../support/matrix.js';
import { gated, other, overlapping, plain } from './isolates/basics.js';

everywhere('spawn', (world) => {
  const spawn = (options = {}, log?) => world.system.spawn(plain, log, { ...world.here, ...options });

  test('an isolate spawns children in every placement, and they stop with it', async () => {
    const log = world.system.open();
    const parent = spawn({ name: 'parent' }, log.channel);
    const placements = ['pool', 0, 1, 'main', 'dedicated'];
    const names = placements.map((placement) => `child on ${placement}`);
    const children = await Promise.all(
      placements.map((placement, index) => parent.call.spawn({ placement, name: names[index] }, log.channel)),
    );
    expect(await Promise.all(children.map((child) => child.call.name()))).toEqual(names);
    await parent.stop();
    const lines = await log.events.take(6).toArray();
    expect(lines.sort()).toEqual([...names, 'parent'].map((name) => `${name} stopped`).sort());
    for (const child of children) expect(await child.exited).toEqual({ reason: 'stopped' });
  });

  test('ready waits for an async setup', async () => {
    const gates = world.system.open();
    const ref = world.system.spawn(gated, gates.channel, world.here);
    const order: string[] = [];
    const ready = ref.ready.then(() => order.push('ready'));
    const gate = await gates.events.next();
    order.push('opened');
    gate.send(0);
    await ready;
    expect(order).toEqual(['opened', 'ready']);
  });

  test('an unnamed isolate has a name of its own, the same from every side', async () => {
    const [first, second] = [spawn(), spawn(world.there)];
    expect(first.name).toContain('plain');
    expect(first.name).not.toBe(second.name);
    expect([await first.call.name(), (await first.call.own()).name]).toEqual([first.name, first.name]);
  });

  test('lookup finds a name from any thread, until its isolate exits', async () => {
    const seeker = spawn(world.there);
    const ref = spawn({ name: 'известный' });
    ref.channel.send(1);
    for (const found of [await world.system.lookup(plain, ref.name), await seeker.call.lookup(ref.name)]) {
      expect(await found.call.seen()).toEqual([1]);
    }
    await expect(world.system.lookup(other, ref.name)).rejects.toMatchObject({ code: 'ERR_WRONG_DEFINITION' });
    await ref.stop();
    expect([await world.system.lookup(plain, ref.name), await seeker.call.lookup(ref.name)]).toEqual([
      undefined,
      undefined,
    ]);
    expect(await spawn({ ...world.there, name: ref.name }).call.seen()).toEqual([]);
    await expect(ref.call.seen()).rejects.toMatchObject({ code: 'ERR_ISOLATE_EXITED' });
  });

  test('lookup waits for a name until its timeout or its signal', async () => {
    const [seeker, parent] = [spawn(), spawn(world.there)];
    const waits = [
      world.system.lookup(plain, 'late', { timeout: 30_000 }),
      seeker.call.lookup('late', { timeout: 30_000 }),
    ];
    expect(await world.system.lookup(plain, 'never', { timeout: 5 })).toBeUndefined();
    await parent.call.spawn({ ...world.there, name: 'late' });
    expect((await Promise.all(waits)).map(({ name }) => name)).toEqual(['late', 'late']);
    const controller = new AbortController();
    const aborted = world.system.lookup(plain, 'never', { timeout: Infinity, signal: controller.signal });
    controller.abort();
    await expect(aborted).rejects.toMatchObject({ name: 'AbortError' });
  });

  test('a name that is taken is refused, and its holder keeps it', async () => {
    const holder = spawn({ name: 'taken' });
    holder.channel.send('mine');
    await holder.ready;
    for (const attempt of [async () => spawn({ name: 'taken' }), () => holder.call.spawn({ name: 'taken' })]) {
      await expect(attempt().then((ref) => ref.ready)).rejects.toMatchObject({ code: 'ERR_NAME_TAKEN' });
    }
    expect(await (await world.system.lookup(plain, 'taken')).call.seen()).toEqual(['mine']);
  });

  test('concurrency lets that many handlers and calls overlap, and no more', async () => {
    const gates = world.system.open();
    const ref = world.system.spawn(overlapping, undefined, { ...world.here, concurrency: 3 });
    for (let n = 0; n < 4; n++) ref.channel.send(gates.channel);
    const calls = [1, 2, 3, 4, 5].map(() => ref.call.work(gates.channel));
    const waiting = [];
    for await (const gate of gates.events.take(9)) {
      if (waiting.push(gate) === 3) for (const open of waiting.splice(0)) open.send(0);
    }
    await Promise.all(calls);
    expect(await ref.call.most()).toBe(3);
  });

  test('with a period, the mailbox is handled in order and the isolate still completes', async () => {
    const log = world.system.open();
    const ref = spawn({ period: 10, name: 'periodic' }, log.channel);
    ref.channel.send(1);
    expect(await ref.call.seen()).toEqual([1]);
    ref.channel.attach([2, 3]).seal();
    expect(await log.events.take(4).toArray()).toEqual([1, 2, 3, 'periodic completed']);
  });

  test('with a period, nothing is handled on arrival, and a stop handles what waits', async () => {
    const log = world.system.open();
    const seen = [];
    log.events.subscribe((event) => seen.push(event));
    const ref = spawn({ period: 3_600_000, name: 'hourly' }, log.channel);
    await ref.ready;
    ref.channel.send(1);
    await expect(ref.with({ timeout: 20 }).call.seen()).rejects.toMatchObject({ code: 'ERR_CALL_TIMEOUT' });
    expect(seen).toEqual([]);
    expect(await ref.stop({ timeout: 2000 })).toEqual({ reason: 'stopped' });
    expect(seen).toEqual([1, 'hourly stopped']);
  });
});

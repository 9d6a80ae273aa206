import { computed, signal, until } from 'skerry';
import { afterEach, expect, test, vi } from 'vitest';
import { allocate, wordsOf } from '../support/arena.js';
import { onNodesToo } from '../support/matrix.js';
import { spawnFamilyAt } from '../support/nodes.js';
import { gated, observer, slowToWire, source, sources } from './isolates/mirrored.js';

const restarts = { onFailure: 'restart', restart: { minDelay: 1 } };
const range = (length) => Array.from({ length }, (_, n) => n + 1);
const reaches = (mirror, value) => until(mirror, (state) => state.status === 'data' && state.value === value);
const fails = (mirror) => until(mirror, (state) => state.status === 'error');
const eventually = (check) => vi.waitFor(check, { interval: 1, timeout: 10_000 });
const wiredIs = (ref, expected) => eventually(async () => expect(await ref.call.wired()).toEqual(expected));
const NONE = [false, false, false];

function record(reactive) {
  const seen = [];
  const subscription = reactive.subscribe((value) => seen.push(value), {
    onError: (error) => seen.push(error.code),
    onEnd: () => seen.push('end'),
  });
  return { seen, leave: () => subscription.dispose() };
}

/** The public API does not count channels. */
function countSlots(ref) {
  let count = 0;
  ref.host.table.forEach(() => void count++);
  return count;
}

onNodesToo('mirrors', [import('./isolates/mirrored.js')], (world) => {
  const { here, there, routing } = world;
  const spawn = (options) => world.system.spawn(source, undefined, { ...here, ...options });
  const spawnFamily = (system = world.system) => spawnFamilyAt(system, source, sources, here);
  afterEach(() => expect(world.deadLetters.seen.filter(({ event }) => !`${event}`.endsWith('fail'))).toEqual([]));

  test('are wired only while observed, and load, follow, reload and keep the last value', async () => {
    const ref = spawn(restarts);
    expect(ref.signals.count.get()).toMatchObject({ status: 'loading', hasValue: false });
    expect(await ref.call.wired()).toEqual(NONE);
    const [count, items, ticks] = [ref.signals.count, ref.lists.items, ref.streams.ticks].map(record);
    await reaches(ref.signals.count, 0);
    expect(await ref.call.wired()).toEqual([true, true, true]);
    ref.channel.send(5);
    await reaches(ref.signals.count, 5);
    await ref.call.edit('push', 3);
    await until(ref.lists.items, (now) => now.length === 3);
    ref.channel.send('fail');
    await reaches(ref.signals.count, 0);
    await until(ref.lists.items, (now) => now.length === 2);
    await wiredIs(ref, [true, true, true]);
    ref.channel.send(6);
    await reaches(ref.signals.count, 6);
    await ref.stop();
    expect((await fails(ref.signals.count)).error.code).toBe('ERR_ISOLATE_EXITED');
    await fails(ref.lists.items.state);
    await eventually(() => expect(ticks.seen).toEqual([5, 'ERR_SOURCE_CUT', 6, 'ERR_SOURCE_CUT', 'end']));
    expect(count.seen.map(({ status, value }) => `${status} ${value}`)).toEqual([
      'loading undefined',
      'data 0',
      'data 5',
      'loading 5',
      'data 0',
      'data 6',
      'error 6',
    ]);
    expect(count.seen[3].isReloading).toBe(true);
    expect(items.seen).toEqual([[], [1, 2], [1, 2, 3], [1, 2]]);
  });

  test('can be awaited by a handler, and are let go when the observer ends', async () => {
    const ref = spawn();
    const other = world.system.spawn(observer, ref, there);
    await other.call.watch();
    other.channel.send(9);
    ref.channel.send(9);
    expect(await other.call.awaited()).toBe(9);
    await other.kill();
    await wiredIs(ref, NONE);
  });

  // The rest do not depend on placement beyond sharing a thread or not.
  const isApart = here.placement === 0 && there.placement === 1;
  if (!isApart && here.placement !== 'main') return;

  if (isApart) {
    test("outlive the death of the isolate's thread, and are let go at the death of the observer's", async () => {
      const { system, deadLetters } = await world.fresh();
      const [ref, mortal] = [restarts, {}].map((options) => system.spawn(source, undefined, { ...here, ...options }));
      const key = (await spawnFamily(system)).get('a');
      const [{ seen }] = [ref, mortal, key].map((each) => record(each.signals.count));
      for (const each of [ref, mortal, key]) {
        each.channel.send(5);
        await reaches(each.signals.count, 5);
      }
      await ref.call.die().catch(() => {});
      await reaches(ref.signals.count, 0);
      await reaches(key.signals.count, 0);
      expect(seen.at(-2)).toMatchObject({ isReloading: true, value: 5 });
      expect(await fails(mortal.signals.count)).toMatchObject({ value: 5, error: { code: 'ERR_ISOLATE_EXITED' } });

      const before = countSlots(ref);
      const other = system.spawn(observer, ref, { ...there, placement: 'dedicated' });
      await other.call.watch();
      await other.call.die().catch(() => {});
      await wiredIs(ref, [true, false, false]);
      await eventually(() => expect(countSlots(ref)).toBeLessThanOrEqual(before));
      expect(deadLetters.seen).toEqual([]);
    });
  }

  // A simulated thread cannot be held while the observer acts.
  if (isApart && !world.isSimulated) {
    test('are let go when the observer leaves before the first value is sent', async () => {
      const region = allocate(2);
      const words = wordsOf(region);
      const ref = world.system.spawn(slowToWire, region, here);
      const { leave } = record(ref.signals.count);
      await Atomics.waitAsync(words, 0, 0).value;
      leave();
      Atomics.store(words, 1, 1);
      Atomics.notify(words, 1);
      await eventually(async () => expect(await ref.call.isWired()).toBe(false));
    });
  }

  if (routing === 'relay') return;

  test('a slow observer gets the latest value and the whole list, not a backlog', async () => {
    const ref = spawn();
    const [count, items] = [ref.signals.count, ref.lists.items].map(record);
    await until(ref.lists.items, (now) => now.length === 2);
    await ref.call.burst(3000);
    await reaches(ref.signals.count, 3000);
    expect(await until(ref.lists.items, (now) => now.length === 3002)).toEqual([1, 2, ...range(3000)]);
    if (isApart) return;
    // On one thread the observer cannot read during the burst, so the count is exact.
    expect(count.seen.length).toBeLessThanOrEqual(4);
    expect(items.seen.length).toBeLessThanOrEqual(4);
  });

  test('the value that an exit leaves is the last, even for an observer that was behind', async () => {
    const ref = spawn();
    for (const mirror of [ref.signals.count, ref.lists.items]) record(mirror);
    await until(ref.lists.items, (now) => now.length === 2);
    ref.channel.send('burst and fail');
    expect((await fails(ref.signals.count)).value).toBe(50);
    await fails(ref.lists.items.state);
    expect(ref.lists.items.peek()).toEqual([1, 2, ...range(50)]);
  });

  test('a list travels as deltas, and a view works only on what changed', async () => {
    const ref = spawn();
    const projected = [];
    const view = ref.lists.items.mapItems((n) => projected.push(n) && n * 10).sorted((a, b) => b - a);
    record(view);
    await until(view, (now) => now.length === 2);
    const deltas = record(ref.lists.items.deltas);
    await ref.call.edit('insert', 1, 7);
    await ref.call.edit('setAt', 0, 4);
    await ref.call.edit('removeAt', 2);
    await until(view, (now) => `${now}` === '70,40');
    expect(projected).toEqual([1, 2, 7, 4]);
    expect(deltas.seen.flat()).toEqual([
      { kind: 'insert', index: 1, value: 7 },
      { kind: 'update', index: 0, value: 4, previous: 1 },
      { kind: 'remove', index: 2, value: 2 },
    ]);
  });

  test('a list that is edited by its own listener arrives exactly', async () => {
    const ref = spawn();
    record(ref.lists.items);
    await until(ref.lists.items, (now) => now.length === 2);
    const expected = await ref.call.echo(600);
    await ref.call.edit('push', 'last');
    expect(await until(ref.lists.items, (now) => now.at(-1) === 'last')).toEqual([...expected, 'last']);
  });

  test('a stream keeps every event, and a slow reader holds the isolate back', async () => {
    const ref = spawn();
    const reader = ref.streams.ticks[Symbol.asyncIterator]();
    const first = reader.next();
    await wiredIs(ref, [false, false, true]);
    // Between nodes, each of the two mailboxes on the way may take one more mark's worth.
    const [total, mostAhead] = world.isCluster ? [25_000, 5 * 4096] : [15_000, 3 * 4096];
    let pulled = 0;
    const numbers = function* () {
      while (pulled < total) yield ++pulled;
    };
    ref.channel.attach(numbers()).seal();
    const seen = [(await first).value];
    await eventually(() => expect(pulled).toBeGreaterThan(4096));
    for (let step = await reader.next(); !step.done; step = await reader.next()) {
      seen.push(step.value);
      if (pulled - step.value > mostAhead) throw new Error(`${pulled} were pulled at ${step.value}`);
    }
    expect(seen).toEqual(range(total));
    expect(await ref.exited).toEqual({ reason: 'completed' });
  });

  test('a computed wires and unwires a mirror as it comes to depend on it, and no slot is left', async () => {
    const ref = spawn();
    await ref.ready;
    const before = countSlots(ref);
    const isOn = signal(true);
    const shown = computed(() => (isOn.get() ? [ref.signals.count.get().value, ref.lists.items.size.get()] : []));
    const { leave } = record(shown);
    for (let n = 0; n < 40; n++) isOn.update((was) => !was);
    await until(shown, (now) => `${now}` === '0,2');
    isOn.set(false);
    await wiredIs(ref, NONE);
    expect(ref.signals.count.peek()).toMatchObject({ isReloading: true, value: 0 });
    await ref.call.burst(3);
    isOn.set(true);
    await until(shown, (now) => `${now}` === '3,5');
    leave();
    await wiredIs(ref, NONE);
    await eventually(() => expect(countSlots(ref)).toBeLessThanOrEqual(before));
  });

  test("the source's errors and unsendable values reach the observer, and pass", async () => {
    const ref = spawn();
    const { checked } = ref.signals;
    record(checked);
    await reaches(checked, 0);
    ref.channel.send(1);
    expect(await fails(checked)).toMatchObject({ value: 0, error: { name: 'RangeError' } });
    ref.channel.send(2);
    await until(checked, (state) => state.error?.code === 'ERR_UNSENDABLE');
    ref.channel.send(3);
    await reaches(checked, 3);
    const { seen } = record(checked);
    await ref.call.burst(500);
    await until(checked, (state) => state.error?.message === '500');
    if (!isApart) expect(seen.length).toBeLessThanOrEqual(4);
    await reaches(ref.signals.loaded, 'ready');
    expect((await fails(ref.signals.missing)).error.code).toBe('ERR_NO_SUCH_REACTIVE');
    await expect(ref.streams.count.next()).rejects.toMatchObject({ code: 'ERR_NO_SUCH_REACTIVE' });
    expect(world.failures.seen).toEqual([]);
  });

  test('a stream that ends, ends its mirror', async () => {
    const ref = spawn();
    const all = ref.streams.ticks.toArray();
    await wiredIs(ref, [false, false, true]);
    ref.channel.send(1);
    await ref.call.endTicks();
    expect(await all).toEqual([1]);
  });

  test('two isolates on one thread have a mirror each, and one that throws fails alone', async () => {
    const ref = spawn();
    const [one, two] = [0, 1].map(() => world.system.spawn(observer, ref, there));
    await one.call.throwAt(4);
    expect(await two.call.peek()).toMatchObject({ status: 'loading', hasValue: false });
    await two.call.watch();
    ref.channel.send(4);
    expect(await one.exited).toMatchObject({ reason: 'failed', error: { message: 'observer' } });
    two.channel.send(5);
    ref.channel.send(5);
    expect(await two.call.awaited()).toBe(5);
  });

  test('observers that leave during a long setup leave no calls waiting', async () => {
    const gate = spawn();
    const ref = world.system.spawn(gated, gate, { ...here, mailbox: { limit: 4, highWaterMark: 4 } });
    for (let n = 0; n < 10; n++) record(ref.signals.count).leave();
    const settled = until(ref.signals.count, (state) => !state.isLoading);
    await gate.call.wired();
    await gate.stop();
    expect(await settled).toMatchObject({ status: 'data', value: 7 });
  });

  test("a pool's member, a family's key and ref.with can be named afresh inside a computed", async () => {
    const pool = world.system.spawnPool(source, undefined, { ...here, size: 2 });
    const family = await spawnFamily();
    const plain = spawn();
    for (const get of [() => pool.byKey('a'), () => family.get('a'), () => plain.with({ timeout: 9000 })]) {
      const both = computed(() => [get().signals.count.get().value, get().lists.items.size.get()]);
      get().channel.send(8);
      expect(await until(both, (now) => `${now}` === '8,2', { timeout: 10_000 })).toEqual([8, 2]);
      await wiredIs(get(), NONE);
    }
    await reaches(family.get('b').signals.count, 0);
  });

  test("a key's mirror that is observed again after an exit finds the next member", async () => {
    const key = (await spawnFamily()).get('a');
    const { leave } = record(key.signals.count);
    key.channel.send(8);
    await reaches(key.signals.count, 8);
    await key.stop();
    await fails(key.signals.count);
    leave();
    expect(await until(key.signals.count, (state) => !state.isLoading)).toMatchObject({ status: 'data', value: 0 });
  });
});

import { until } from 'skerry';
import { afterEach, expect, test } from 'vitest';
import { onNodesToo } from '../support/matrix.js';
import { spawnFamilyAt } from '../support/nodes.js';
import { consumer, producer, producers } from './isolates/generators.js';

const open = (iterable) => iterable[Symbol.asyncIterator]();
const reaches = (mirror, least) => until(mirror, (state) => state.value >= least);

/** Its items, and then the code or name of its error. */
async function collect(iterable) {
  const seen = [];
  try {
    for await (const item of iterable) seen.push(item);
  } catch (error) {
    seen.push(typeof error.code === 'string' ? error.code : error.name);
  }
  return seen;
}

onNodesToo('streamed replies', [import('./isolates/generators.js')], (world) => {
  const { here, there, routing } = world;
  const spawn = (options) => world.system.spawn(producer, undefined, { ...here, ...options });
  afterEach(() => expect(world.deadLetters.seen.filter(({ event }) => event !== 'fail')).toEqual([]));

  test('an endless generator runs at most 16 ahead, and break runs its finally', async () => {
    const ref = spawn();
    for await (const n of ref.iterate.range()) {
      await reaches(ref.signals.made, n + 10);
      // Each round trip would let one more pull through.
      for (let trip = 0; trip < 10; trip++) expect((await ref.call.counts()).made).toBeLessThanOrEqual(n + 1 + 16);
      if (n === 1) break;
    }
    expect((await ref.call.counts()).closed).toBe(1);
    expect(await world.system.spawn(consumer, ref, there).call.sum(40)).toBe(780);
  });

  // The rest do not depend on placement beyond sharing a thread or not.
  const isApart = here.placement === 0 && there.placement === 1;
  if (routing === 'relay' || (!isApart && here.placement !== 'main')) return;

  if (isApart) {
    test("the death of the consumer's thread runs the finally, and that of the producer's ends the loop", async () => {
      const { system } = await world.fresh();
      const ref = system.spawn(producer, undefined, here);
      const other = system.spawn(consumer, ref, { ...there, placement: 'dedicated' });
      await other.call.first();
      await other.call.die().catch(() => {});
      await reaches(ref.signals.closed, 1);
      const items = open(ref.iterate.range());
      await items.next();
      await ref.call.die().catch(() => {});
      expect((await collect(items)).at(-1)).toBe('ERR_ISOLATE_EXITED');
    });
  }

  test.each([Infinity, 3])('an abort ends a loop over %d items, and drops what was fetched ahead', async (end) => {
    const ref = spawn();
    const controller = new AbortController();
    const items = open(ref.with({ signal: controller.signal }).iterate.range(end));
    await items.next();
    await reaches(ref.signals.made, 3);
    for (let trip = 0; trip < 3; trip++) await ref.call.counts();
    controller.abort();
    expect(await collect(items)).toEqual(['AbortError']);
    expect((await ref.call.counts()).closed).toBe(1);
    expect(await collect(ref.with({ signal: controller.signal }).iterate.range())).toEqual(['AbortError']);
  });

  test('errors come after the items before them, and leave the isolate well', async () => {
    const ref = spawn();
    expect(await collect(ref.iterate.broken('throws'))).toEqual([1, 'RangeError']);
    expect(await collect(ref.iterate.broken('unsendable'))).toEqual([1, 'ERR_UNSENDABLE']);
    expect(await collect(ref.iterate.counts())).toEqual(['ERR_NOT_ITERABLE']);
    expect(await collect(ref.iterate.missing())).toEqual(['ERR_NO_SUCH_METHOD']);
    expect(await collect(ref.iterate.range(() => {}))).toEqual(['ERR_UNSENDABLE']);
    ref.channel.seal();
    expect(await ref.exited).toEqual({ reason: 'completed' });
  });

  test('a sealed isolate completes only after its reply', async () => {
    const ref = spawn();
    const items = open(ref.iterate.range(40));
    await items.next();
    ref.channel.seal();
    expect((await collect(items)).at(-1)).toBe(39);
    expect(await ref.exited).toEqual({ reason: 'completed' });
  });

  test.each([
    ['stop', (ref) => ref.stop()],
    ['restart', (ref) => ref.channel.send('fail')],
  ])('a %s ends the loop with an error', async (_, interrupt) => {
    const ref = spawn({ onFailure: 'restart', restart: { minDelay: 1 } });
    const items = open(ref.iterate.range());
    await items.next();
    await interrupt(ref);
    expect((await collect(items)).at(-1)).toBe('ERR_ISOLATE_EXITED');
  });

  test("the consumer's end runs the finally", async () => {
    const ref = spawn();
    const other = world.system.spawn(consumer, ref, there);
    await other.call.first();
    await other.kill();
    expect((await reaches(ref.signals.closed, 1)).value).toBe(1);
  });

  test("a pool keeps a reply on one member, and a family's key streams too", async () => {
    const pool = world.system.spawnPool(producer, undefined, { ...here, size: 2, routing: 'round-robin' });
    const key = (await spawnFamilyAt(world.system, producer, producers, here)).get('a');
    expect(await collect(pool.iterate.range(4))).toEqual([0, 1, 2, 3]);
    for await (const n of key.iterate.range()) if (n === 2) break;
    expect((await key.call.counts()).closed).toBe(1);
  });

  if (!isApart) return;

  test('each pull has the timeout to itself, and one that runs out aborts the generator', async () => {
    const ref = spawn();
    await ref.ready;
    const { iterate } = ref.with({ timeout: 1000 });
    expect(await collect(iterate.paced(55, 20))).toEqual(Array.from({ length: 55 }, (_, n) => n));
    expect(await collect(iterate.stuck())).toEqual(['first', 'ERR_CALL_TIMEOUT']);
    expect((await ref.call.counts()).closed).toBe(1);
  });
});

import { until } from 'skerry';
import { describe, expect, test } from 'vitest';
import { onNodes } from '../support/matrix.js';
import { member, owner, sender } from './isolates/families.js';
import { client, keeper, producer } from './isolates/pools.js';
import { collect, range } from './shared-system.fixture.js';

const sorted = (lists) => lists.flat().sort((a, b) => a - b);
const COMPLETED = range(3).map(() => ({ reason: 'completed' }));
const invalid = expect.objectContaining({ code: 'ERR_INVALID_ARGUMENT' });

onNodes('across nodes', [import('./isolates/pools.js'), import('./isolates/families.js')], (world) => {
  describe('a pool', () => {
    const spawnPool = (out?, options?) =>
      world.system.spawnPool(keeper, out, { node: 'least-loaded', placement: 0, size: 3, ...options });
    const spawnClient = () => world.system.spawn(client, undefined, world.there);

    test('is dealt out evenly over the nodes', async () => {
      const threadOf = (node) => world.system.spawn(keeper, undefined, { node, placement: 0 }).call.thread();
      const threads = await Promise.all(['a', 'b', 'c'].map(threadOf));
      expect(new Set(threads).size).toBe(3);
      expect(sorted(await spawnPool(undefined, { size: 6 }).broadcast.call.thread())).toEqual(
        sorted([threads, threads]),
      );
    });

    test('takes turns, broadcasts, streams a reply and stops', async () => {
      const pool = spawnPool(undefined, { routing: 'round-robin', name: 'turns' });
      for (const n of range(6)) pool.channel.send(n);
      pool.broadcast.channel.send('all');
      pool.broadcast.channel.attach(['each']);
      await pool.ready;
      expect(await pool.broadcast.call.name()).toEqual(['turns/0', 'turns/1', 'turns/2']);
      expect(await pool.broadcast.call.seen()).toEqual(range(3).map((n) => [n, n + 3, 'all', 'each']));
      const counted = [];
      for await (const n of pool.iterate.count(3)) counted.push(n);
      expect(counted).toEqual([0, 1, 2]);
      expect(await pool.stop()).toEqual(range(3).map(() => ({ reason: 'stopped' })));
    });

    test('is the same pool on the node that it is sent to, before its members are placed', async () => {
      const { call } = spawnClient();
      const pool = spawnPool(undefined, { routing: 'round-robin' });
      const keys = range(30).map((n) => (n % 2 ? n : `key ${n}`));
      const names = pool.members.map(({ name }) => name);
      expect(await call.askByKey(pool, keys)).toEqual(keys.map((key) => pool.byKey(key).name));
      expect(new Set(keys.map((key) => pool.byKey(key).name)).size).toBe(3);
      expect(await call.askAll(pool)).toEqual(names);
      expect(new Set(await Promise.all(range(96).map(() => call.ask(pool))))).toEqual(new Set(names));
    });

    test.each(['least-busy', 'round-robin', 'random'])(
      'completes with every event when another node feeds and seals it (%s)',
      async (routing) => {
        const out = collect(world.system, 3);
        const pool = spawnPool(out.channel, { routing, mailbox: { highWaterMark: 4, limit: 8 } });
        await spawnClient().call.feed(pool, range(300));
        expect(await pool.exited).toEqual(COMPLETED);
        expect([sorted(await out.all), world.deadLetters.seen]).toEqual([range(300), []]);
      },
    );

    test('is held open by its channel in spawn arguments', async () => {
      const out = collect(world.system, 3);
      const pool = spawnPool(out.channel);
      world.system.spawn(producer, { channel: pool.channel, events: range(50) }, world.here);
      pool.channel.seal();
      expect(await pool.exited).toEqual(COMPLETED);
      expect(sorted(await out.all)).toEqual(range(50));
    });

    test('passes over a member that has failed', async () => {
      const pool = spawnPool(undefined, { routing: 'round-robin' });
      const [failed, ...sound] = pool.members;
      failed.channel.send('fail');
      await failed.exited;
      for (const n of range(20)) pool.channel.send(n);
      expect(sorted(await Promise.all(sound.map((ref) => ref.call.seen())))).toEqual(range(20));
    });
  });

  describe('a family', () => {
    async function spawnFamily() {
      const parent = world.system.spawn(owner, {}, world.here);
      return { parent, family: await parent.call.family() };
    }

    test('has one member for a key, whichever node sends the events, calls, iterates or mirrors', async () => {
      const { family } = await spawnFamily();
      const ref = family.get({ id: 1 });
      await world.system.spawn(sender, {}, world.there).call.send(ref, 'from c');
      await until(ref.signals.last, ({ value }) => value === 'from c');
      for (const n of range(100)) ref.channel.send(n);
      expect([await ref.call.seen(), await ref.call.key()]).toEqual([['from c', ...range(100)], { id: 1 }]);
      expect(await family.get('other').call.seen()).toEqual([]);
      const counted = [];
      for await (const n of ref.iterate.count(40)) counted.push(n);
      expect(counted).toEqual(range(40));
    });

    test('gives what follows a seal or a stop to the next member', async () => {
      const out = collect(world.system, 4);
      const ref = (await spawnFamily()).family.get('a');
      for (const n of range(4)) {
        ref.channel.send({ tell: out.channel });
        ref.channel.send(n);
        if (n % 2) void ref.stop();
        else ref.channel.seal();
      }
      ref.channel.send('last');
      expect(await ref.call.seen()).toEqual(['last']);
      expect(await out.all).toEqual(range(4).map((n) => ({ reason: n % 2 ? 'stopped' : 'completed', seen: [n] })));
      expect(world.deadLetters.seen).toEqual([]);
    });

    test('starts another member after a failure, and ends with its owner', async () => {
      const { parent, family } = await spawnFamily();
      const ref = family.get('a');
      const { exited } = ref;
      for (const event of [1, 'fail']) ref.channel.send(event);
      expect(await exited).toMatchObject({ reason: 'failed', error: { message: 'asked to fail' } });
      expect(await ref.call.seen()).toEqual([]);
      await parent.stop();
      await expect(ref.call.seen()).rejects.toMatchObject({ code: 'ERR_ISOLATE_EXITED' });
    });

    test('takes no node, and nor does a member of a group', () => {
      expect(() => world.system.spawnFamily(member, { node: 'b' })).toThrow(invalid);
      expect(() => world.system.group({ strategy: 'one-for-all' }).spawn(member, 1, { node: 'b' })).toThrow(invalid);
    });
  });
});

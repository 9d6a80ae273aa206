import { getEventListeners } from 'node:events';
import { describe, expect, test } from 'vitest';
import { client, keeper, producer } from './isolates/pools.js';
import { collect, range, sharedSystem } from './shared-system.fixture.js';

const routings = ['least-busy', 'round-robin', 'random'];
const sorted = (lists) => lists.flat().sort((a, b) => a - b);
const completed = [{ reason: 'completed' }, { reason: 'completed' }];

/** Keeps a member busy until the returned function is called. */
async function hold(member) {
  const gate = await member.call.gate();
  member.channel.send('hold');
  return () => gate.send('go');
}

describe.each(['direct', 'relay'])('a pool (%s)', (wiring) => {
  const { system, deadLetters } = sharedSystem(wiring);
  const clients = [0, 1].map((placement) => system.spawn(client, undefined, { placement }));

  test('takes turns, and has a member for each thread', async () => {
    const pool = system.spawnPool(keeper, undefined, { routing: 'round-robin', name: 'turns' });
    for (const n of range(4)) pool.channel.send(n);
    pool.broadcast.channel.send('all');
    pool.broadcast.channel.attach(['both']);
    await pool.ready;
    expect(await pool.broadcast.call.name()).toEqual(['turns/0', 'turns/1']);
    expect(await pool.broadcast.call.seen()).toEqual([
      [0, 2, 'all', 'both'],
      [1, 3, 'all', 'both'],
    ]);
    const counted = [];
    for await (const n of pool.iterate.count(3)) counted.push(n);
    expect(counted).toEqual([0, 1, 2]);
    expect(await pool.stop()).toEqual([{ reason: 'stopped' }, { reason: 'stopped' }]);
  });

  test('avoids a busy member, from every thread', async () => {
    const pool = system.spawnPool(keeper);
    const release = await hold(pool.members[0]);
    for (const n of range(5)) pool.members[0].channel.send(n);
    for (const _ of range(5)) {
      const names = await Promise.all([pool.call.name(), ...clients.map((ref) => ref.call.ask(pool))]);
      expect(new Set(names)).toEqual(new Set([pool.members[1].name]));
    }
    release();
  });

  test.each(['round-robin', 'random'])('spreads by %s when it travels with every call', async (routing) => {
    const pool = system.spawnPool(keeper, undefined, { routing });
    expect(new Set(await Promise.all(range(64).map(() => clients[0].call.ask(pool)))).size).toBe(2);
  });

  test('gives a key the same member on every thread', async () => {
    const pool = system.spawnPool(keeper, undefined, { size: 3 });
    const keys = range(30).map((n) => (n % 2 ? n : `key ${n}`));
    const names = keys.map((key) => pool.byKey(key).name);
    expect(new Set(names).size).toBe(3);
    for (const ref of clients) expect(await ref.call.askByKey(pool, keys)).toEqual(names);
  });

  test('has channels that travel', async () => {
    const pool = system.spawnPool(keeper);
    await clients[0].call.send(pool.channel, 1);
    await clients[1].call.send(pool.broadcast.channel, 2);
    await expect.poll(async () => sorted(await pool.broadcast.call.seen())).toEqual([1, 2, 2]);
  });

  test.each(routings)('holds a source back, and completes on the seal with every event (%s)', async (routing) => {
    const out = collect(system, 2);
    const pool = system.spawnPool(keeper, out.channel, { routing, mailbox: { highWaterMark: 4, limit: 8 } });
    const releases = await Promise.all(pool.members.map(hold));
    let pulled = 0;
    function* source() {
      while (pulled < 300) yield pulled++;
    }
    pool.channel.attach(source()).seal();
    await clients[0].call.askByKey(pool, []);
    expect(pulled).toBeLessThan(12);
    for (const release of releases) release();
    expect(await pool.exited).toEqual(completed);
    expect(sorted(await out.all)).toEqual(range(300));
    expect(deadLetters).toEqual([]);
  });

  test('is held open by its channel in spawn arguments', async () => {
    const out = collect(system, 2);
    const pool = system.spawnPool(keeper, out.channel);
    system.spawn(producer, { channel: pool.channel, events: range(50) });
    pool.channel.seal();
    expect(await pool.exited).toEqual(completed);
    expect(sorted(await out.all)).toEqual(range(50));
  });

  test.each(routings)('passes over a member that has failed or is sealed (%s)', async (routing) => {
    const pool = system.spawnPool(keeper, undefined, { routing, size: 3 });
    const [failed, sealed, sound] = pool.members;
    failed.channel.send('fail');
    await failed.exited;
    const release = await hold(sealed);
    sealed.channel.seal();
    await pool.channel.ready();
    for (const n of range(20)) pool.channel.send(n);
    expect(await sound.call.seen()).toEqual(range(20));
    release();
  });

  test('goes on with a source, and with ready(), when a full member is killed', async () => {
    const out = collect(system, 1);
    const pool = system.spawnPool(keeper, out.channel, { routing: 'round-robin', mailbox: { highWaterMark: 2 } });
    await hold(pool.members[0]);
    for (const n of range(3)) pool.members[0].channel.send(n);
    const room = pool.channel.ready();
    pool.channel.attach(range(100));
    await pool.members[0].kill();
    await room;
    pool.channel.seal();
    expect((await out.all)[0].slice(-90)).toEqual(range(100).slice(-90));
    await expect(pool.channel.ready()).rejects.toMatchObject({ code: 'ERR_CHANNEL_CLOSED' });
  });

  test('leaves no wait behind on a member that stays full', async () => {
    const pool = system.spawnPool(keeper, undefined, { mailbox: { highWaterMark: 2 } });
    const release = await hold(pool.members[0]);
    for (const n of range(3)) pool.members[0].channel.send(n);
    const { signal } = new AbortController();
    await pool.channel.ready({ signal });
    expect(getEventListeners(signal, 'abort')).toEqual([]);
    release();
  });

  test("gives a source's error to every member", async () => {
    const pool = system.spawnPool(keeper);
    async function* source() {
      yield 1;
      throw new Error('broken');
    }
    pool.channel.attach(source());
    expect(await pool.exited).toMatchObject(range(2).map(() => ({ reason: 'failed', error: { message: 'broken' } })));
  });

  test('refuses bad options and keys', () => {
    const invalid = expect.objectContaining({ code: 'ERR_INVALID_ARGUMENT' });
    for (const options of [{ size: 0 }, { size: 1.5 }, { size: 1e9 }, { routing: 'fast' }, { idleTimeout: 1 }, null])
      expect(() => system.spawnPool(keeper, undefined, options)).toThrow(invalid);
    expect(() => system.spawnPool(keeper).byKey({})).toThrow(invalid);
  });
});

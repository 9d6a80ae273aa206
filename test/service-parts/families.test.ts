import { createSystem } from 'skerry';
import { describe, expect, test } from 'vitest';
import { runProgram } from '../support/program.js';
import { echo, member, owner, saver, sender, store } from './isolates/families.js';
import { collect, range, sharedSystem } from './shared-system.fixture.js';

describe.each([
  ['direct', 'pool'],
  ['relay', 'main'],
])('a family (%s, %s)', (wiring, placement) => {
  const { system, failures, deadLetters } = sharedSystem(wiring);
  const spawn = (options = {}) => system.spawnFamily(member, { placement, ...options });

  test('keeps exact totals and order from several threads, while its members come and go', async () => {
    const shelf = system.spawn(store, undefined, { name: 'totals', concurrency: Infinity });
    const family = system.spawnFamily(saver, { placement, idleTimeout: 1 });
    const keys = range(10).map((n) => `totals:${n}`);
    const places = [0, 1, 'main', 'pool'];
    await Promise.all(keys.map((key) => family.get(key).exited));
    await Promise.all(
      places.map((from) => system.spawn(sender, { family, keys, from }, { placement: from }).call.run(25)),
    );
    await shelf.call.allSaved();
    const { saved, faults, saves } = await shelf.call.report();
    for (const id of range(10)) {
      for (const place of places)
        expect(saved[id].filter(([from]) => from === place).map(([, n]) => n)).toEqual(range(25));
    }
    expect(saves).toBeGreaterThanOrEqual(20);
    expect([faults, failures, deadLetters]).toEqual([[], [], []]);
  });

  test('gives what follows a seal or a stop to the next member', async () => {
    const out = collect(system, 4);
    const ref = spawn().get('a');
    for (const n of range(4)) {
      ref.channel.send({ tell: out.channel });
      ref.channel.send(n);
      if (n % 2) void ref.stop();
      else ref.channel.seal().seal();
    }
    ref.channel.send('last');
    expect(await ref.call.seen()).toEqual(['last']);
    expect(await out.all).toEqual(range(4).map((n) => ({ reason: n % 2 ? 'stopped' : 'completed', seen: [n] })));
    expect(ref.channel.isSealed).toBe(false);
    expect(deadLetters).toEqual([]);
  });

  test('starts another member after one is killed, stops itself or fails', async () => {
    const ref = spawn({ idleTimeout: Infinity }).get('a');
    expect(await ref.stop()).toEqual({ reason: 'stopped' });
    await ref.ready;
    const killed = ref.kill();
    ref.channel.send(1);
    expect(await killed).toEqual({ reason: 'killed' });
    expect(await ref.call.seen()).toEqual([1]);
    await ref.call.quit();
    ref.channel.send(2);
    expect(await ref.call.seen()).toEqual([2]);
    const { exited } = ref;
    ref.channel.send('fail');
    expect(await exited).toMatchObject({ reason: 'failed', error: { message: 'asked to fail' } });
    expect(await ref.call.seen()).toEqual([]);
  });

  test('restarts a member with its queue', async () => {
    const ref = spawn({ onFailure: 'restart' }).get('a');
    for (const event of [1, 'fail', 2]) ref.channel.send(event);
    expect(await ref.call.seen()).toEqual([2]);
  });

  test('escalates to its owner, and spares the other members if that is the program', async () => {
    const parent = system.spawn(owner, { placement, onFailure: 'escalate' });
    parent.channel.send('fail');
    expect(await parent.exited).toMatchObject({ reason: 'failed' });
    const family = spawn({ placement: 0, onFailure: 'escalate' });
    family.get('b').channel.send(1);
    const { exited } = family.get('a');
    family.get('a').channel.send('fail');
    await exited;
    expect(await family.get('b').call.seen()).toEqual([1]);
  });

  test.each(['completed', 'stopped'])('finishes its work when its owner has %s', async (reason) => {
    const out = collect(system, 1);
    const parent = system.spawn(owner, { placement });
    for (const event of [{ tell: out.channel }, ...range(50)]) parent.channel.send(event);
    if (reason === 'completed') parent.channel.seal();
    expect(await (reason === 'completed' ? parent.exited : parent.stop())).toEqual({ reason });
    expect(await out.all).toEqual([{ reason, seen: range(50) }]);
  });

  test('compares keys by structure, and travels with its refs and channels', async () => {
    const family = spawn();
    const key = { id: 1, tags: ['x'] };
    const ref = family.get(key);
    key.id = 2;
    const other = system.spawn(sender, {});
    await other.call.send(family.get({ tags: ['x'], id: 1 }), 'ref');
    await other.call.send(ref.channel, 'channel');
    await expect.poll(() => ref.call.seen()).toEqual(['ref', 'channel']);
    expect(await ref.call.key()).toEqual({ id: 1, tags: ['x'] });
    expect(await Promise.all([1, '1'].map((like) => family.get(like).call.key()))).toEqual([1, '1']);
  });

  test('does not stop a member that streams a reply', async () => {
    const family = spawn({ idleTimeout: 1 });
    let count = 0;
    for await (const _ of family.get('a').iterate.count(2000)) if (count++ === 0) await family.get('b').exited;
    expect(count).toBe(2000);
  });

  test('does not stop a member that is mirrored', async () => {
    const family = spawn({ idleTimeout: 1, placement: 0 });
    const ref = family.get('a');
    const stop = new AbortController();
    await new Promise((resolve) =>
      ref.signals.zero.subscribe(({ value }) => value === 0 && resolve(0), { signal: stop.signal }),
    );
    ref.channel.send(1);
    for (const key of ['b', 'c']) await family.get(key).exited;
    expect(await ref.call.seen()).toEqual([1]);
    stop.abort();
    expect(await ref.exited).toEqual({ reason: 'stopped' });
  });

  test('pushes back for a full member without delaying its neighbours, and has room again afterwards', async () => {
    const family = spawn({ placement: 0, mailbox: { highWaterMark: 2 } });
    const ref = family.get('a');
    const gate = await ref.call.gate();
    ref.channel.send('hold');
    let sent = 0;
    while (ref.channel.send(sent++));
    for (const _ of range(10)) ref.channel.send(sent++);
    expect(await family.get('b').call.key()).toBe('b');
    expect(ref.channel.send(sent++)).toBe(false);
    gate.send('go');
    await ref.channel.ready();
    expect(await ref.call.seen()).toEqual(range(sent));
    expect(ref.channel.send(0)).toBe(true);
  });

  test('refuses bad options and keys', () => {
    const invalid = expect.objectContaining({ code: 'ERR_INVALID_ARGUMENT' });
    for (const options of [{ idleTimeout: 0 }, { idleTimeout: -1 }, { idleTimeout: '1' }, { size: 2 }, null])
      expect(() => system.spawnFamily(member, options)).toThrow(invalid);
    expect(() => spawn().get(() => {})).toThrow(expect.objectContaining({ name: 'SkerryError' }));
  });
});

describe('a family in a system of its own', () => {
  test('starts afresh when its thread dies, and runs each hook once at shutdown', async () => {
    const system = createSystem({ threads: 1 });
    const died = new Promise((resolve) => system.failures.subscribe(resolve));
    system.deadLetters.subscribe(() => {});
    const ref = system.spawnFamily(member).get('a');
    ref.channel.send(1);
    ref.channel.send('exit');
    await died;
    expect(await ref.call.seen()).toEqual([]);
    const heard = [];
    const inbox = system.open();
    inbox.events.subscribe((event) => heard.push(event));
    for (const n of range(2)) {
      ref.channel.seal().send({ tell: inbox.channel });
      ref.channel.send(n);
    }
    await system.shutdown();
    expect(heard).toEqual([
      { reason: 'completed', seen: [0] },
      { reason: 'stopped', seen: [1] },
    ]);
    expect(ref.channel.isSealed).toBe(true);
  });

  test('holds 100,000 keys', { timeout: 120_000 }, async () => {
    const system = createSystem({ threads: 2 });
    const family = system.spawnFamily(echo, { idleTimeout: Infinity });
    let sum = 0;
    for (const batch of range(100)) {
      for (const key of await Promise.all(range(1000).map((n) => family.get(batch * 1000 + n).call.key()))) sum += key;
    }
    await system.shutdown({ timeout: 60_000 });
    expect(sum).toBe((100_000 * 99_999) / 2);
  });

  test('does not keep the process alive', async () => {
    const { code, stdout, stderr } = await runProgram(new URL('./programs/idle-family.js', import.meta.url));
    expect({ code, stdout, stderr }).toEqual({ code: 0, stdout: 'a\nsaved a\n', stderr: '' });
  });
});

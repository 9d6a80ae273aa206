import type { RefOf } from 'skerry';
import { beforeAll, expect, test } from 'vitest';
import { onNodesToo } from '../support/matrix.js';
import { runProgram } from '../support/program.js';
import { hold, keeper, range, sender } from './isolates/overload.js';

const refusal = (code, text) => ({ code, message: expect.stringContaining(text) });

onNodesToo('promise 11: limits', [import('./isolates/overload.js')], (world) => {
  let from: RefOf<typeof sender>['call'];
  beforeAll(() => {
    from = world.system.spawn(sender, undefined, world.there).call;
  });

  async function spawnHeld(mailbox) {
    const ref = world.system.spawn(keeper, undefined, { ...world.here, mailbox });
    return { ref, gate: await hold(world.system, ref) };
  }

  const dropped = (ref, events) => events.map((event) => ({ to: ref.name, reason: 'overflow', count: 1, event }));
  const lettersTo = (ref, count) => world.deadLetters.waitFor(({ to }) => to === ref.name, count);

  // A node counts its own events against the limit, and the receiver's queue once it has been told that this is full.
  const [inOneSystem, inCluster] = world.isCluster ? [() => {}, test] : [test, () => {}];

  inCluster(
    'past the limit send throws on each node that has been told, and all that was accepted arrives',
    async () => {
      const { ref, gate } = await spawnHeld({ limit: 3 });
      const full = refusal('ERR_MAILBOX_FULL', ref.name);
      const beside = world.system.spawn(keeper, undefined, world.here);
      for (const n of [0, 1, 2]) {
        expect(await from.send(ref.channel, [n])).toEqual(['sent']);
        await from.callAll(beside, [0]);
      }
      expect(await from.send(ref.channel, [3])).toEqual([full]);
      for (const n of [4, 5, 6]) ref.channel.send(n);
      expect(() => ref.channel.send(7)).toThrow(expect.objectContaining(full));
      await beside.call.echo(0);
      expect(() => ref.channel.send(8)).toThrow(expect.objectContaining(full));
      gate.seal();
      await Promise.all([ref.channel.ready(), from.ready(ref.channel)]);
      expect(await from.send(ref.channel, [9])).toEqual(['sent']);
      await from.callAll(ref, [0]);
      expect(await ref.call.seen()).toEqual([0, 1, 2, 4, 5, 6, 9]);
      expect([world.deadLetters.seen, world.failures.seen]).toEqual([[], []]);
    },
  );

  inOneSystem('past the limit, which counts all senders, send throws until there is room again', async () => {
    const { ref, gate } = await spawnHeld({ limit: 3 });
    const full = refusal('ERR_MAILBOX_FULL', ref.name);
    ref.channel.send(0);
    expect(await from.send(ref.channel, [1, 2, 3, 4])).toEqual(['sent', 'sent', full, full]);
    expect(() => ref.channel.send(5)).toThrow(expect.objectContaining(full));
    gate.seal();
    await ref.channel.ready();
    expect(await from.send(ref.channel, [6])).toEqual(['sent']);
    expect(await from.callAll(ref, [0])).toEqual([0]);
    // Order holds for each sender, not between the two.
    const seen = await ref.call.seen();
    expect([seen.filter((n) => n === 0), seen.filter((n) => n !== 0)]).toEqual([[0], [1, 2, 6]]);
    expect([world.deadLetters.seen, world.failures.seen]).toEqual([[], []]);
  });

  test.each([
    ['drop-newest', range(0, 3), range(3, 10)],
    ['drop-oldest', range(7, 10), range(0, 7)],
  ])('%s keeps %j and makes dead letters of the rest', async (overflow, kept, lost) => {
    const { ref, gate } = await spawnHeld({ limit: 3, overflow });
    expect(await from.send(ref.channel, range(0, 10))).toEqual(Array(10).fill('sent'));
    const letters = await lettersTo(ref, 7);
    // The sender's node and the receiver's may each drop some, and each reports its own.
    if (world.isCluster) letters.sort((a, b) => a.event - b.event);
    expect(letters).toEqual(dropped(ref, lost));
    gate.seal();
    await from.callAll(ref, [0]);
    expect(await ref.call.seen()).toEqual(kept);
  });

  test.each([
    ['throw', [0, 1]],
    ['drop-newest', [0, 1]],
    ['drop-oldest', [3, 4]],
  ])('an inbox that nothing reads yet has a limit too, with %s', async (overflow, kept) => {
    const inbox = world.system.open({ limit: 2, overflow });
    const results = await from.send(inbox.channel, range(0, 5));
    inbox.channel.seal();
    const accepted = range(0, 5).filter((n) => results[n] === 'sent');
    if (world.isCluster && overflow === 'throw') {
      // What a node accepted before it was told that the mailbox is full is let in.
      expect(accepted.slice(0, 2)).toEqual(kept);
      expect(accepted.length).toBeLessThan(4);
      expect(await inbox.events.toArray()).toEqual(accepted);
      return;
    }
    expect(accepted).toHaveLength(overflow === 'throw' ? 2 : 5);
    if (overflow !== 'throw') await world.deadLetters.waitFor(({ reason }) => reason === 'overflow', 3);
    expect(await inbox.events.toArray()).toEqual(kept);
  });

  test.each(['throw', 'drop-newest', 'drop-oldest'])('an iterable waits for room under %s', async (overflow) => {
    const inbox = world.system.open({ limit: 2, overflow });
    await from.attach(inbox.channel, range(0, 50));
    expect(await inbox.events.toArray()).toEqual(range(0, 50));
    expect(world.deadLetters.seen).toEqual([]);
  });

  test.each(['throw', 'drop-oldest'])('calls have a limit of their own, and reject under %s', async (overflow) => {
    const { ref, gate } = await spawnHeld({ limit: 3, overflow });
    for (const n of range(0, 3)) ref.channel.send(n);
    const calls = range(0, 6).map((n) => ref.call.echo(n).catch((error) => error.code));
    expect(await calls[5]).toBe('ERR_MAILBOX_FULL');
    gate.seal();
    expect(await Promise.all(calls)).toEqual([0, 1, 2, ...Array(3).fill('ERR_MAILBOX_FULL')]);
    expect([await ref.call.seen(), world.deadLetters.seen]).toEqual([[0, 1, 2], []]);
  });

  test('a message past the size or depth limit is refused, and takes no place in the mailbox', async () => {
    const { ref, gate } = await spawnHeld({ limit: 1 });
    // Between nodes the limit is 128 MiB.
    const most = world.isCluster ? 2 ** 27 : 2 ** 29;
    expect(await from.sendBytes(ref.channel, most + 1)).toEqual(refusal('ERR_MESSAGE_TOO_LARGE', ref.name));
    expect(await from.sendNested(ref.channel, 20_001)).toEqual(refusal('ERR_MESSAGE_TOO_DEEP', ref.name));
    expect(await from.send(ref.channel, ['small'])).toEqual(['sent']);
    gate.seal();
    await from.callAll(ref, [0]);
    expect([await ref.call.seen(), world.deadLetters.seen]).toEqual([['small'], []]);
  });

  test('a message at the depth limit arrives whole', async () => {
    const inbox = world.system.open();
    expect(await from.sendNested(inbox.channel, 20_000)).toBe('sent');
    let depth = 0;
    for (let link = await inbox.events.next(); link !== null; link = link.value) depth++;
    expect(depth).toBe(20_000);
  });
});

// In a process of its own, which can leave a full mailbox behind.
test.each([
  ['4,194,304 events', 0, 4_194_304, 4_194_304],
  ['about 1 GiB', 2 ** 25, 30, 34],
])('promise 11: the default limit is %s', async (_, bytes, least, most) => {
  const { stdout } = await runProgram(new URL('programs/fill.js', import.meta.url), [String(bytes)]);
  const { code, sent } = JSON.parse(stdout);
  expect(code).toBe('ERR_MAILBOX_FULL');
  expect(sent).toBeGreaterThanOrEqual(least);
  expect(sent).toBeLessThanOrEqual(most);
});

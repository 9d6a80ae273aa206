import type { RefOf } from 'skerry';
import { beforeAll, expect, test } from 'vitest';
import { onNodesToo } from '../support/matrix.js';
import { fill, gated, producer, splitter, stages } from './isolates/backpressure.js';

const MARK = 16;
const mailbox = { highWaterMark: MARK };
const nextTurn = () => new Promise((resolve) => setImmediate(resolve));

onNodesToo('promise 10: backpressure', [import('./isolates/backpressure.js')], (world) => {
  // A node learns that the receiver is full a moment late, and by then may have sent one more mark's worth.
  const marks = world.isCluster ? 2 : 1;
  let sender: RefOf<typeof producer>['call'];
  let beside: RefOf<typeof producer>;
  beforeAll(() => {
    sender = world.system.spawn(producer, undefined, world.here).call;
    beside = world.system.spawn(producer, undefined, world.there);
  });

  /** After a round trip to the receiver's node, each sending node has had the answer to all its events. */
  const told = () => world.isCluster && Promise.all([sender.visit(beside), beside.call.pulled()]);

  async function spawnGated(options) {
    const [gates, out] = [world.system.open(), world.system.open()];
    const { channel } = world.system.spawn(
      gated,
      { gates: gates.channel, out: out.channel },
      { ...world.there, ...options },
    );
    out.channel.seal();
    const gate = await gates.events.next();
    const drain = () => {
      gate.seal();
      channel.seal();
      return out.events.last();
    };
    return { channel, gate, drain };
  }

  function expectMark(sent, least, most = least) {
    expect(sent).toBeGreaterThanOrEqual(least);
    expect(sent).toBeLessThanOrEqual(marks * most);
  }

  test('send returns false once 4,096 events wait, and still delivers', async () => {
    const { channel, drain } = await spawnGated();
    const sent = await sender.fill(channel);
    expectMark(sent, 4096);
    await told();
    expect(await sender.sendAll(channel, [0, 0])).toEqual([false, false]);
    expect(await drain()).toBe(sent + 2);
  });

  test('send returns false once about 8 MiB wait', async () => {
    const { channel, drain } = await spawnGated();
    const sent = await sender.fill(channel, 2 ** 19);
    expectMark(sent, 14, 18);
    expect(await drain()).toBe(sent);
  });

  test('the mark counts all senders together, and ready resolves when there is room again', async () => {
    const { channel, gate, drain } = await spawnGated({ mailbox });
    for (let n = 0; n < 10; n++) expect(channel.send(n)).toBe(true);
    await told();
    const sent = await sender.fill(channel);
    // A node counts the events of another only once it is told that the receiver is full, in answer to one of its own.
    if (world.isCluster) expect(sent).toSatisfy((n) => n >= MARK - 10 && n <= 2 * MARK - 10);
    else expect(sent).toBe(MARK - 10);
    await told();
    const late = world.isCluster ? [channel.send(0)] : [];
    expect(late).not.toContain(false);
    await told();
    const waits = [sender.ready(channel), channel.ready()];
    await expect(channel.ready({ timeout: 5 })).rejects.toMatchObject({ code: 'ERR_TIMEOUT' });
    gate.seal();
    await Promise.all(waits);
    expect(await sender.sendAll(channel, [0])).toEqual([true]);
    expect(await drain()).toBe(10 + sent + late.length + 1);
  });

  test('a wait for room ends on its abort signal, and on the seal', async () => {
    const { channel, drain } = await spawnGated({ mailbox });
    // Only a node that sends is told that the receiver is full.
    const sent = world.isCluster ? fill(channel) : await sender.fill(channel);
    await told();
    const controller = new AbortController();
    const [aborted, sealed] = [channel.ready({ signal: controller.signal }), channel.ready()];
    controller.abort(new Error('no longer wanted'));
    await expect(aborted).rejects.toThrow('no longer wanted');
    channel.seal();
    await expect(sealed).rejects.toMatchObject({ code: 'ERR_CHANNEL_CLOSED' });
    expect([sent, await drain()]).toEqual([MARK, MARK]);
  });

  test.each(['sync', 'async'])('a %s iterable is not pulled while the mailbox is full', async (kind) => {
    const { channel, drain } = await spawnGated({ mailbox });
    await sender.attach(channel, kind, 500);
    while ((await sender.pulled()) < MARK) await nextTurn();
    for (let look = 0; look < 10; look++) expect(await sender.pulled()).toBeLessThanOrEqual(marks * MARK + 1);
    expect(await drain()).toBe(500);
  });

  test.each(Object.keys(stages))('a slow reader holds back the start of a pipeline of %s stages', async (kind) => {
    const total = 600;
    const out = world.system.open(mailbox);
    const second = world.system.spawn(stages[kind], out.channel, { ...world.there, mailbox });
    const first = world.system.spawn(stages[kind], second.channel, { ...world.here, mailbox });
    let pulled = 0;
    function* count() {
      while (pulled < total) yield pulled++;
    }
    first.channel.attach(count()).seal();
    const seen = [];
    let mostAhead = 0;
    for await (const n of out.events) {
      mostAhead = Math.max(mostAhead, pulled - seen.push(n));
      // Round trips give the stages time to run ahead, if anything lets them.
      if (n % 100 === 0) for (let trip = 0; trip < 10; trip++) await sender.pulled();
      await nextTurn();
    }
    expect(seen).toEqual(Array.from({ length: total }, (_, n) => n));
    // Three mailboxes, and a few events in the hands of each stage.
    expect(mostAhead).toBeLessThanOrEqual(3 * marks * MARK + MARK);
  });

  test('a feedback loop of sends never waits, however full its mailboxes are', async () => {
    const leaves = world.system.open();
    const [left, right] = [world.here, world.there].map((options) =>
      world.system.spawn(splitter, leaves.channel, { ...options, mailbox }),
    );
    left.channel.send({ depth: 10, replyTo: right.channel });
    expect(await leaves.events.take(1024).toArray()).toHaveLength(1024);
    expect(await Promise.all([left.stop(), right.stop()])).toEqual([{ reason: 'stopped' }, { reason: 'stopped' }]);
    expect(world.deadLetters.seen).toEqual([]);
  });
});

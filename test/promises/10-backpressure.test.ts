import type { RefOf } from 'skerry';
import { beforeAll, expect, test } from 'vitest';
import { everywhere } from '../support/matrix.js';
import { gated, producer, splitter, stages } from './isolates/backpressure.js';

const MARK = 16;
const mailbox = { highWaterMark: MARK };
const nextTurn = () => new Promise((resolve) => setImmediate(resolve));

everywhere('promise 10: backpressure', (world) => {
  let sender: RefOf<typeof producer>['call'];
  beforeAll(() => {
    sender = world.system.spawn(producer, undefined, world.here).call;
  });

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

  test('send returns false once 4,096 events wait, and still delivers', async () => {
    const { channel, drain } = await spawnGated();
    expect(await sender.fill(channel)).toBe(4096);
    expect(await sender.sendAll(channel, [0, 0])).toEqual([false, false]);
    expect(await drain()).toBe(4098);
  });

  test('send returns false once about 8 MiB wait', async () => {
    const { channel, drain } = await spawnGated();
    const sent = await sender.fill(channel, 2 ** 19);
    expect(sent).toBeGreaterThanOrEqual(14);
    expect(sent).toBeLessThanOrEqual(18);
    expect(await drain()).toBe(sent);
  });

  test('the mark counts all senders together, and ready resolves when there is room again', async () => {
    const { channel, gate, drain } = await spawnGated({ mailbox });
    for (let n = 0; n < 10; n++) expect(channel.send(n)).toBe(true);
    expect(await sender.fill(channel)).toBe(MARK - 10);
    const waits = [sender.ready(channel), channel.ready()];
    await expect(channel.ready({ timeout: 5 })).rejects.toMatchObject({ code: 'ERR_TIMEOUT' });
    gate.seal();
    await Promise.all(waits);
    expect(await sender.sendAll(channel, [0])).toEqual([true]);
    expect(await drain()).toBe(MARK + 1);
  });

  test('a wait for room ends on its abort signal, and on the seal', async () => {
    const { channel, drain } = await spawnGated({ mailbox });
    await sender.fill(channel);
    const controller = new AbortController();
    const [aborted, sealed] = [channel.ready({ signal: controller.signal }), channel.ready()];
    controller.abort(new Error('no longer wanted'));
    await expect(aborted).rejects.toThrow('no longer wanted');
    channel.seal();
    await expect(sealed).rejects.toMatchObject({ code: 'ERR_CHANNEL_CLOSED' });
    expect(await drain()).toBe(MARK);
  });

  test.each(['sync', 'async'])('a %s iterable is not pulled while the mailbox is full', async (kind) => {
    const { channel, drain } = await spawnGated({ mailbox });
    await sender.attach(channel, kind, 500);
    while ((await sender.pulled()) < MARK) await nextTurn();
    for (let look = 0; look < 10; look++) expect(await sender.pulled()).toBeLessThanOrEqual(MARK + 1);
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
    expect(mostAhead).toBeLessThanOrEqual(4 * MARK);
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

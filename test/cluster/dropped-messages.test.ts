import fc from 'fast-check';
import { expect, test } from 'vitest';
import { echo } from './faults/isolates.js';
import { startLoad } from './faults/load.js';
import { codesOf, createLog, outcomeOf } from './faults/log.js';
import { cableForTest, collect, range, sees, startCluster, useServer } from './faults/nodes.fixture.js';
import { WHOLE } from './faults/processes.fixture.js';

const seed = Number(process.env.SEED ?? 20_260);
const server = useServer();
const LOST = 'ERR_ISOLATE_EXITED < ERR_NODE_LOST';
const isPacket = (subject) => subject.includes('.link.');

/** `rules.a` and `rules.b` pick the messages that never reach each node. */
async function setUp(nodeTimeout) {
  const rules = { a: () => false, b: () => false };
  const dropped = createLog();
  const cableTo = (node) =>
    cableForTest(server, {
      drops(subject, payload) {
        const isDropped = rules[node](subject, payload);
        if (isDropped) dropped.add(node);
        return isDropped;
      },
    });
  const cables = await Promise.all(['a', 'b'].map(cableTo));
  const [a, b] = await startCluster(cables, { nodeTimeout });
  const ref = a.spawn(echo, undefined, { node: 'b', concurrency: 8 });
  await ref.ready;
  return { a, b, ref, rules, dropped, cables };
}

function firstWith(text) {
  let isSpent = false;
  return (_subject, payload) => {
    if (isSpent || !payload.includes(text)) return false;
    isSpent = true;
    return true;
  };
}

test('a dropped packet is sent again once the next one shows the gap', async () => {
  const { ref, rules, dropped } = await setUp(3_600_000);
  rules.b = firstWith('first');
  ref.channel.send('first');
  await dropped.reach(1);
  ref.channel.send('second');
  expect(await ref.call.seen()).toEqual(['first', 'second']);
});

test('a dropped piece of a large value is sent again', async () => {
  const { ref, rules, dropped } = await setUp(3_600_000);
  const text = `${'x'.repeat(300_000)}middle${'y'.repeat(300_000)}`;
  Object.assign(rules, { a: firstWith('middle'), b: firstWith('middle') });
  expect((await ref.call.echo(text)) === text).toBe(true);
  expect(dropped.entries).toEqual(['b', 'a']);
});

test('a call and its reply are sent again though nothing follows them', async () => {
  const { ref, rules, dropped } = await setUp(5000);
  Object.assign(rules, { a: firstWith('last'), b: firstWith('last') });
  expect(await ref.call.echo('last')).toBe('last');
  expect(dropped.entries).toEqual(['b', 'a']);
});

test(`a load comes through whole when one message in 25 is dropped, each way (seed ${seed})`, async () => {
  const { a, b, rules, dropped } = await setUp(5000);
  const dice = fc.sample(fc.noBias(fc.nat(24)), { seed, numRuns: 1000 });
  let thrown = 0;
  const load = await startLoad(a.system, 'b');
  rules.a = rules.b = () => dice[thrown++ % dice.length] === 0;
  await dropped.reach(30);
  rules.a = rules.b = () => false;
  await load.advance();
  expect(await load.finish()).toEqual(WHOLE);
  for (const node of [a, b]) expect([...node.failures.entries, ...node.deadLetters.entries]).toEqual([]);
});

test.each(['a', 'b'])('when only heartbeats reach %s, every wait ends in an error', async (deaf) => {
  const { a, b, ref, rules } = await setUp(1500);
  const back = b.spawn(echo, undefined, { node: 'a' });
  await back.ready;
  const inbox = a.system.open();
  rules[deaf] = isPacket;
  const waits = [
    ref.call.echo(1),
    back.call.echo(2),
    collect(ref.iterate.list([1])),
    ref.call.tell(inbox.channel, [1]),
  ];
  expect(await Promise.all(waits.map(outcomeOf))).toEqual([LOST, LOST, LOST, LOST]);
  expect(await outcomeOf(a.spawn(echo, undefined, { node: 'b' }).call.tag())).toBe(LOST);
  rules[deaf] = () => false;
  // The session that is under way may be about to be given up.
  const callAnew = () => outcomeOf(a.spawn(echo, undefined, { node: 'b' }).call.tag());
  await expect.poll(callAnew, { timeout: 20_000 }).toBe('resolved');
});

test('a lookup that waits finds the name though the notice of it is dropped', async () => {
  const { a, b, rules, dropped } = await setUp(5000);
  rules.a = firstWith('"claimed"');
  const found = a.system.lookup(echo, 'late', { timeout: 50_000 });
  expect(await a.system.lookup(echo, 'late')).toBeUndefined();
  b.spawn(echo, 'here', { name: 'late' });
  expect(await (await found).call.tag()).toBe('here');
  expect(dropped.entries).toEqual(['a']);
});

test('a node that has left is lost by its silence if its goodbye is dropped', async () => {
  const { a, b, rules, dropped } = await setUp(1500);
  rules.a = firstWith('"goodbye"');
  await b.system.shutdown();
  await sees(a, ['a']);
  expect(dropped.entries).toEqual(['a']);
});

test('the events that a lost node never confirmed are dead letters, and later ones too', async () => {
  const { a, b, ref, cables } = await setUp(1500);
  const resident = b.spawn(echo, undefined, { name: 'resident' });
  await resident.ready;
  const found = await a.system.lookup(echo, 'resident');
  for (const n of range(5)) found.channel.send(n);
  await found.call.seen();
  cables[1].cut();
  for (const n of range(7)) found.channel.send(5 + n);
  expect(codesOf((await found.exited).error)).toBe('ERR_NODE_LOST');
  expect(await a.deadLetters.reach(1)).toMatchObject([{ to: 'resident', reason: 'node-lost', count: 7 }]);
  await sees(b, ['b']);
  cables[1].heal();
  await Promise.all([a, b].map((node) => sees(node, ['a', 'b'])));
  found.channel.send('too late');
  expect((await a.deadLetters.reach(2))[1]).toMatchObject({ to: 'resident', count: 1, event: 'too late' });
  expect(await outcomeOf(ref.call.tag())).toBe(LOST);
  expect(await (await a.system.lookup(echo, 'resident')).call.seen()).toEqual(range(5));
});

test('a reduce over a source of a lost node gives no result', async () => {
  const { a, b, cables } = await setUp(1500);
  const { channel, events } = a.system.open();
  const seen = createLog();
  events.subscribe(seen.add, { onError() {} });
  const sums = collect(events.reduce((sum, n) => sum + n, 0));
  const holder = b.spawn(echo, undefined, { name: 'holder' });
  await holder.ready;
  const found = await a.system.lookup(echo, 'holder');
  found.channel.send(channel);
  await found.call.tag();
  const [far] = await holder.call.seen();
  async function* unfinished() {
    yield* [1, 2, 3];
    await new Promise(() => {});
  }
  far.attach(unfinished()).seal();
  await seen.reach(3);
  cables[1].cut();
  expect(await outcomeOf(sums)).toBe('ERR_SOURCE_CUT < ERR_NODE_LOST');
});

// As when the route between two servers is down: the client stays connected, and nothing is kept for it.
test('a node that heard nothing for long, though it stayed connected, gives up a name that has passed on', async () => {
  const { a, b, rules } = await setUp(1500);
  const old = b.spawn(echo, 'old', { name: 'post' });
  await old.ready;
  rules.b = () => true;
  await expect
    .poll(() => outcomeOf(a.spawn(echo, 'new', { name: 'post' }).ready), { timeout: 20_000 })
    .toBe('resolved');
  await sees(b, ['b']);
  rules.b = (_subject, payload) => payload.includes('"claimed"');
  expect(codesOf((await old.exited).error)).toBe('ERR_NAME_TAKEN');
  expect(await (await b.system.lookup(echo, 'post')).call.tag()).toBe('new');
});

import { fork } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { echo } from './faults/isolates.js';
import {
  cableForTest,
  newName,
  range,
  serverForTest,
  startCluster,
  startNode,
  useServer,
} from './faults/nodes.fixture.js';
import * as teams from './faults/teams.js';

/** Where joining, leaving, restarts and outages meet each other. */

const server = useServer();
const definitions = [echo, ...teams.definitions];

test('a node is known to the others as soon as it has joined', async () => {
  const cluster = newName();
  const a = await startNode(server, cluster, 'a');
  for (const round of range(10)) {
    await startNode(server, cluster, `${round}`);
    expect(await a.spawn(echo, round, { node: `${round}` }).call.tag()).toBe(round);
  }
});

test('nodes that all make the bucket and a durable channel at once all succeed', async () => {
  for (const _ of range(15)) {
    const nodes = await startCluster([server, server, server]);
    const channels = await Promise.all(nodes.map(({ cluster }) => cluster.durable('orders')));
    await Promise.all(channels.map((channel) => channel.publish(1)));
    await Promise.all(nodes.map(({ system }) => system.shutdown()));
    expect(nodes.flatMap(({ failures }) => failures.entries)).toEqual([]);
  }
});

test("a parent's restart does not disturb others, though its children are exiting by themselves", async () => {
  const [a] = await startCluster([server, server], { definitions });
  const bystander = a.spawn(echo, 'here', { node: 'b' });
  const restart = { max: Infinity, minDelay: 0, maxDelay: 0 };
  const boss = a.spawn(teams.boss, { node: 'b', placement: 'main' }, { placement: 0, onFailure: 'restart', restart });
  for (const _ of range(20)) {
    const children = await boss.call.children();
    boss.channel.send(1);
    await Promise.all(children.map((child) => child.exited));
    // An exit can be heard of here before the parent has heard of it.
    await expect
      .poll(() => boss.call.children().then(([{ name }]) => name), { timeout: 20_000, interval: 1 })
      .not.toBe(children[0].name);
  }
  expect(await bystander.call.tag()).toBe('here');
});

test.each([
  ["a stage on the spawner's own node", undefined, 'a', 0],
  ['two stages that another node spawned', 'b', 'b', 1],
])('a shutdown finishes the queue of %s', async (_, first, last, leaving) => {
  const nodes = await startCluster([server, server, server], { definitions });
  const [a, , c] = nodes;
  const out = c.system.open();
  const keeper = c.spawn(echo, out.channel, { name: 'keeper' });
  await keeper.ready;
  const channel = await (await a.system.lookup(echo, 'keeper')).call.tag();
  const sink = a.spawn(teams.lastStage, channel, { node: last });
  const stage = a.spawn(teams.slowStage, sink, { node: first });
  await Promise.all([sink.ready, stage.ready]);
  for (const n of range(5)) stage.channel.send(n);
  // A round trip by the same way, so that the events have arrived.
  await a.spawn(echo, undefined, { node: last }).ready;
  await nodes[leaving].system.shutdown({ timeout: 30_000 });
  expect(await out.events.next()).toEqual(range(5));
});

test('a sealed channel gives no result if a holder is lost before word of its source has come', async () => {
  let lostSender = null;
  const senders = [];
  const drops = (subject, payload) => {
    if (!subject.includes('.link.')) return false;
    senders.push(payload.toString('latin1', 4, 20));
    return senders.at(-1) === lostSender;
  };
  const [toA, toB] = [await cableForTest(server), await cableForTest(server, { drops })];
  const [a, , c] = await startCluster([toA, toB, server], { definitions, nodeTimeout: 3000 });
  await a.spawn(echo, undefined, { node: 'b' }).ready;
  const out = c.system.open();
  const sum = c.spawn(teams.summer, out.channel, { node: 'b' });
  const feeder = c.spawn(teams.feeder, undefined, { node: 'a' });
  await feeder.call.give(sum.channel);
  await a.spawn(echo, undefined, { node: 'b' }).ready;
  sum.channel.attach([100]);
  [lostSender] = senders;
  await feeder.call.feed([1, 2, 3]);
  sum.channel.seal();
  toA.cut();
  await expect(out.events.next()).rejects.toMatchObject({ code: 'ERR_SOURCE_CUT' });
});

test('a node that joins during a short cut does not take the names of the node that is cut off', async () => {
  const [cluster, cable] = [newName(), await cableForTest(server)];
  const a = await startNode(cable, cluster, 'a');
  const holder = a.spawn(echo, 'first', { name: 'post' });
  await holder.ready;
  cable.cut();
  await cable.next('refused');
  const b = await startNode(server, cluster, 'b', { nodeTimeout: 10_000 });
  const rival = b.spawn(echo, 'second', { name: 'post' });
  await cable.next('refused');
  cable.heal();
  await expect(rival.ready).rejects.toMatchObject({ code: 'ERR_NAME_TAKEN' });
  expect(await holder.call.tag()).toBe('first');
});

test('a shutdown during a short cut still delivers what was sent', async () => {
  const cable = await cableForTest(server);
  const [a, b] = await startCluster([cable, server]);
  const receiver = b.spawn(echo, undefined, { name: 'receiver' });
  await receiver.ready;
  const { channel } = await a.system.lookup(echo, 'receiver');
  cable.cut();
  await cable.next('refused');
  channel.send('last');
  const shutdown = a.system.shutdown({ timeout: 30_000 });
  await cable.next('refused');
  cable.heal();
  await shutdown;
  expect([await receiver.call.seen(), a.deadLetters.entries]).toEqual([['last'], []]);
});

test('an isolate whose thread dies while its name is being claimed does not run without it', async () => {
  const cable = await cableForTest(server);
  const [a, b] = await startCluster([cable, server], { definitions });
  await a.spawn(echo, undefined, { name: 'post' }).ready;
  const out = b.system.open();
  const exiter = b.spawn(teams.exiter, undefined, { placement: 0 });
  await exiter.ready;
  cable.silence();
  const restart = { minDelay: 0 };
  const rival = b.spawn(teams.herald, out.channel, { name: 'post', placement: 0, onFailure: 'restart', restart });
  exiter.channel.send(1);
  await exiter.exited;
  // The new thread has dealt with the restart once it has started a later isolate.
  for (const _ of range(3)) await b.spawn(echo, undefined, { placement: 0 }).ready;
  cable.heal();
  await expect(rival.ready).rejects.toMatchObject({ code: 'ERR_NAME_TAKEN' });
  await expect(out.events.next()).rejects.toMatchObject({ code: 'ERR_SOURCE_CUT' });
});

test('the process ends after a shutdown, though its client is waiting to be greeted', async () => {
  const cable = await cableForTest(server);
  const child = fork(new URL('faults/redials.js', import.meta.url), [cable.address], { execArgv: [] });
  onTestFinished(() => void child.kill('SIGKILL'));
  await once(child, 'message');
  cable.silence();
  await cable.next('dialled');
  child.disconnect();
  expect(await once(child, 'exit')).toEqual([0, null]);
});

test('a goodbye does not pass for an orderly one if frames before it were lost', async () => {
  let isDropping = false;
  const toB = await cableForTest(server, { drops: (subject) => isDropping && subject.includes('.link.') });
  const [a, b] = await startCluster([server, toB], { definitions });
  const out = b.system.open();
  const sum = b.spawn(teams.summer, out.channel, { name: 'sum' });
  await sum.ready;
  const { channel } = await a.system.lookup(teams.summer, 'sum');
  await a.spawn(echo, undefined, { node: 'b' }).stop();
  isDropping = true;
  channel.attach([1, 2, 3]);
  sum.channel.attach([100]).seal();
  await a.system.shutdown({ timeout: 0 });
  await expect(out.events.next()).rejects.toMatchObject({ code: 'ERR_SOURCE_CUT' });
});

test('a stream that has vanished is reported, also if another node has made it anew', async () => {
  const own = await serverForTest();
  const [cluster, cable] = [newName(), await cableForTest(own)];
  const a = await startNode(cable, cluster, 'a');
  const orders = await a.cluster.durable('orders', { limit: 3 });
  for (const n of range(2)) await orders.publish(n);
  cable.cut();
  await own.stop();
  own.wipe();
  await own.start();
  await (await startNode(own, cluster, 'b')).cluster.durable('orders', { limit: 3 });
  cable.heal();
  for (const n of range(3)) await orders.publish(n);
  await expect(orders.publish(3)).rejects.toMatchObject({ code: 'ERR_DURABLE_FULL' });
  expect(await a.failures.reach(1)).toMatchObject([{ code: 'ERR_DURABLE_STREAM' }]);
});

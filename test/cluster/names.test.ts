import { jetstreamManager } from '@nats-io/jetstream';
import { describe, expect, test } from 'vitest';
import { echo, stranger, worker } from './faults/isolates.js';
import { codesOf, outcomeOf } from './faults/log.js';
import {
  cableForTest,
  clientForTest,
  newName,
  range,
  sees,
  startCluster,
  startNode,
  systemForTest,
  useServer,
} from './faults/nodes.fixture.js';

const server = useServer();
const startNodes = (count, options) => startCluster(Array(count).fill(server), options);
const tagOf = async ({ system }, name, definition = echo) => (await system.lookup(definition, name))?.call.tag();
const failureOf = async (ref) => codesOf((await ref.exited).error);
const eventually = (read) => expect.poll(read, { timeout: 20_000 });

describe('the name of an isolate', () => {
  test('has one owner when five nodes race for it, round after round', async () => {
    const nodes = await startNodes(5);
    for (const round of range(20)) {
      const refs = nodes.map((node, index) => node.spawn(echo, index, { name: `prize ${round % 2}` }));
      const winners = [];
      for (const [index, ref] of refs.entries()) {
        if ((await outcomeOf(ref.ready)) === 'resolved') winners.push(index);
        else expect(await failureOf(ref)).toBe('ERR_NAME_TAKEN');
      }
      expect(winners).toHaveLength(1);
      for (const node of nodes) expect(await tagOf(node, `prize ${round % 2}`)).toBe(winners[0]);
      await refs[winners[0]].stop();
    }
  });

  test.each(['stop', 'kill'])('is free for every node once the exit after a %s is announced', async (end) => {
    const nodes = await startNodes(3);
    for (const turn of range(30)) {
      const ref = nodes[turn % 3].spawn(echo, turn, { name: 'baton', node: 'abc'[(turn >> 1) % 3] });
      expect(await ref.call.tag()).toBe(turn);
      await ref[end]();
      if (turn % 5 === 0) expect(await tagOf(nodes[(turn + 1) % 3], 'baton')).toBeUndefined();
    }
  });

  test('is free once its node has shut down', async () => {
    const [a, b] = await startNodes(2);
    await b.spawn(echo, 'old', { name: 'post' }).ready;
    await b.system.shutdown();
    expect(await a.spawn(echo, 'new', { name: 'post' }).call.tag()).toBe('new');
  });

  test('is waited for by a lookup, until its timeout, its signal or a shutdown', async () => {
    const [a, b] = await startNodes(2);
    const abort = new AbortController();
    const [found, never] = ['late', 'never'].map((name) => a.system.lookup(echo, name, { timeout: Infinity }));
    const aborted = a.system.lookup(echo, 'never', { timeout: Infinity, signal: abort.signal });
    expect(await a.system.lookup(echo, 'late')).toBeUndefined();
    expect(await a.system.lookup(echo, 'late', { timeout: 30 })).toBeUndefined();
    b.spawn(echo, 'here', { name: 'late' });
    expect(await (await found).call.tag()).toBe('here');
    abort.abort(new Error('enough'));
    await expect(aborted).rejects.toThrow('enough');
    expect((await Promise.all([never, a.system.shutdown()]))[0]).toBeUndefined();
  });

  test('is not found by another definition, nor taken by one', async () => {
    const [a, b] = await startNodes(2);
    await b.spawn(echo, 1, { name: 'one' }).ready;
    for (const { system } of [a, b]) expect(await outcomeOf(system.lookup(worker, 'one'))).toBe('ERR_WRONG_DEFINITION');
    expect(await failureOf(a.spawn(worker, undefined, { name: 'one' }))).toBe('ERR_NAME_TAKEN');
  });

  test("is its node's own if the definition is not registered", async () => {
    const [a, b, c] = await startNodes(3);
    await Promise.all([a, b].map((node, index) => node.spawn(stranger, index, { name: 'local' }).ready));
    expect(await Promise.all([a, b, c].map((node) => tagOf(node, 'local', stranger)))).toEqual([0, 1, undefined]);
    expect(await c.spawn(echo, 'shared', { name: 'local' }).call.tag()).toBe('shared');
    expect(await tagOf(a, 'local', stranger)).toBe(0);
  });

  test('that was given before joining is claimed then, and its holder fails if it is taken', async () => {
    const cluster = newName();
    const a = await startNode(server, cluster, 'a');
    await a.spawn(echo, 'of a', { name: 'both' }).ready;
    const on = systemForTest();
    const [loser, keeper] = ['both', 'early'].map((name) => on.spawn(echo, 'of b', { name }));
    await Promise.all([loser.ready, keeper.ready]);
    const b = await startNode(server, cluster, 'b', { on });
    expect(await failureOf(loser)).toBe('ERR_NAME_TAKEN');
    expect([await tagOf(a, 'early'), await tagOf(b, 'both')]).toEqual(['of b', 'of a']);
  });

  test('is granted, and found, after a short outage', async () => {
    const cable = await cableForTest(server);
    const [a, b] = await startCluster([cable, server], { nodeTimeout: 5000 });
    await b.spawn(echo, 'found', { name: 'there' }).ready;
    cable.cut();
    const outcomes = Promise.all([a.spawn(echo, 'granted', { name: 'here' }).call.tag(), tagOf(a, 'there')]);
    await cable.next('refused');
    cable.heal();
    expect(await outcomes).toEqual(['granted', 'found']);
  });

  test('is neither granted nor said to be free during a long outage', async () => {
    const cable = await cableForTest(server);
    const a = await startNode(cable, newName(), 'a', { nodeTimeout: 1500 });
    cable.cut();
    const outcomes = await Promise.all([failureOf(a.spawn(echo, 1, { name: 'x' })), outcomeOf(tagOf(a, 'y'))]);
    for (const outcome of outcomes) expect(outcome).toMatch(/^ERR_CLUSTER_UNAVAILABLE/);
  });
});

describe('the name of a node', () => {
  test('is refused while a live node has it, and the system may join under another', async () => {
    const cluster = newName();
    const a = await startNode(server, cluster, 'a');
    const on = systemForTest();
    expect(await outcomeOf(startNode(server, cluster, 'a', { on }))).toBe('ERR_NAME_TAKEN');
    const b = await startNode(server, cluster, 'b', { on });
    expect(await b.spawn(echo, 1, { node: 'a' }).call.tag()).toBe(1);
    await sees(a, ['a', 'b']);
    expect(a.failures.entries).toEqual([]);
  });

  test('goes to one of five that join at once', async () => {
    const cluster = newName();
    const outcomes = await Promise.all(range(5).map(() => outcomeOf(startNode(server, cluster, 'a'))));
    expect(outcomes.sort()).toEqual([...Array(4).fill('ERR_NAME_TAKEN'), 'resolved']);
  });

  test('can be taken while its node is cut off, and that node drops out when it is back', async () => {
    const cluster = newName();
    const cable = await cableForTest(server);
    const [a, old] = await startCluster([server, cable], { cluster });
    const call = outcomeOf(old.spawn(echo, undefined, { node: 'a' }).call.hang());
    cable.cut();
    await cable.next('refused');
    const successor = await startNode(server, cluster, 'b');
    cable.heal();
    expect((await old.failures.reach(1))[0].code).toBe('ERR_NAME_TAKEN');
    expect(await call).toBe('ERR_ISOLATE_EXITED < ERR_NODE_LOST');
    await sees(old, []);
    await eventually(() => outcomeOf(a.spawn(echo, 1, { node: 'b' }).call.tag())).toBe('resolved');
    expect(successor.failures.entries).toEqual([]);
    expect(await old.spawn(echo, 'alone').call.tag()).toBe('alone');
  });
});

test('entries do not pile up in the bucket', async () => {
  const cluster = newName();
  const manager = await jetstreamManager(await clientForTest(server));
  const entries = async () => (await manager.streams.info(`KV_skerry_x${cluster}`)).state.messages;
  const [a, b] = await startNodes(2, { cluster });
  const refs = range(60).map((n) => a.spawn(echo, n, { name: `name ${n}`, node: 'ab'[n % 2] }));
  await Promise.all(refs.map((ref) => ref.ready));
  expect(await entries()).toBe(62);
  await Promise.all(refs.map((ref, n) => (n % 3 ? ref.stop() : ref.kill())));
  await Promise.all(range(20).map((n) => b.spawn(echo, n, { name: `stillborn ${n}` }).kill()));
  await eventually(entries).toBe(2);
  await b.spawn(echo, 0, { name: 'alive at the end' }).ready;
  await Promise.all([a, b].map(({ system }) => system.shutdown()));
  await eventually(entries).toBe(0);
});

describe('odd names', () => {
  const long = 'long'.repeat(63);
  const names = [
    ...['a.b', 'a_002eb', 'a', 'A', '*', '>', 'a.>', 'a b', ' ', '\t', 'x\r\nPUB x 0\r\n', '\0', '$JS.API', '../up'],
    ...['\ud800', '\udc00', '\ufffd', 'é', 'e\u0301', '🪨', '__proto__', `${long}1`, `${long}2`, '\ud800'.repeat(256)],
  ];

  test('of isolates stay apart', async () => {
    const [a, b] = await startNodes(2);
    const all = [...names, long.repeat(4)];
    await Promise.all(all.map((name, index) => a.spawn(echo, index, { name, node: 'b' }).ready));
    for (const node of [a, b])
      expect(await Promise.all(all.map((name) => tagOf(node, name)))).toEqual(range(all.length));
    expect(await Promise.all(all.map(async (name) => (await a.system.lookup(echo, name)).name))).toEqual(all);
  });

  test('of nodes stay apart', async () => {
    const cluster = newName();
    const nodes = await Promise.all(names.map((name) => startNode(server, cluster, name)));
    await sees(nodes[0], names.toSorted());
    await Promise.all(names.map((node, index) => nodes[0].spawn(echo, index, { node, name: `${index}` }).ready));
    for (const [index, { system }] of nodes.entries())
      expect((await system.inspect()).isolates.map(({ name }) => name)).toContain(`${index}`);
  });

  test('of clusters stay apart', async () => {
    const nodes = await Promise.all(names.map((cluster) => startNode(server, cluster, cluster)));
    await Promise.all(nodes.map((node, index) => node.spawn(echo, index, { name: 'same' }).ready));
    expect(await Promise.all(nodes.map((node) => tagOf(node, 'same')))).toEqual(range(names.length));
    expect(nodes.map(({ cluster }) => cluster.nodes.get())).toEqual(names.map((name) => [name]));
  });
});

test('two clusters on one server do not see each other', async () => {
  const [[a, b], [otherA, otherB, otherC]] = await Promise.all([startNodes(2), startNodes(3)]);
  await Promise.all([
    b.spawn(echo, 'ours', { name: 'both' }).ready,
    otherB.spawn(echo, 'theirs', { name: 'both' }).ready,
  ]);
  await otherC.spawn(echo, 'theirs', { name: 'one' }).ready;
  expect([await tagOf(a, 'both'), await tagOf(otherA, 'both'), await tagOf(a, 'one')]).toEqual([
    'ours',
    'theirs',
    undefined,
  ]);
  expect(await failureOf(a.spawn(echo, 1, { node: 'c' }))).toBe('ERR_NO_SUCH_NODE');
  expect(a.cluster.nodes.get()).toEqual(['a', 'b']);
});

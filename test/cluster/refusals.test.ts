import { randomBytes } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { defineIsolate } from 'skerry';
import { describe, expect, test } from 'vitest';
import { definitions, double, echo, stranger, triple } from './faults/isolates.js';
import { codesOf, outcomeOf } from './faults/log.js';
import {
  collect,
  newName,
  range,
  sees,
  serverForTest,
  startCluster,
  startNode,
  systemForTest,
  useServer,
} from './faults/nodes.fixture.js';

const server = useServer();
const failureOf = async (ref) => codesOf((await ref.exited).error);
const thrown = (code) => expect.objectContaining({ code });

/** `a` has registered more than `b`. */
async function startUnequalNodes() {
  const cluster = newName();
  const a = await startNode(server, cluster, 'a', { definitions: [...definitions, stranger, triple] });
  const b = await startNode(server, cluster, 'b');
  await sees(a, ['a', 'b']);
  return [a, b];
}

describe('a spawn', () => {
  test('on a node, before joining, throws and says what to do', () => {
    const { system } = systemForTest();
    for (const node of ['b', 'least-loaded']) {
      expect(() => system.spawn(echo, 1, { node })).toThrow('joinCluster');
      expect(() => system.spawnPool(echo, 1, { node })).toThrow('joinCluster');
    }
  });

  test('with a node that is no name throws', async () => {
    const [a] = await startCluster([server]);
    for (const node of ['', 5, null, ['a']])
      expect(() => a.spawn(echo, 1, { node })).toThrow(thrown('ERR_INVALID_ARGUMENT'));
  });

  test('on an unknown node fails, and names the nodes that there are', async () => {
    const [a] = await startCluster([server, server]);
    const ref = a.spawn(echo, 1, { node: 'B' });
    ref.channel.send('early');
    expect(await outcomeOf(ref.call.tag())).toBe('ERR_ISOLATE_EXITED < ERR_NO_SUCH_NODE');
    expect((await ref.exited).error.message).toContain('"a", "b"');
    expect(await a.deadLetters.reach(1)).toMatchObject([{ count: 1 }]);
  });

  test('on a thread that the node does not have fails', async () => {
    const [a] = await startCluster([server, server]);
    expect(await failureOf(a.spawn(echo, 1, { node: 'b', placement: 7 }))).toBe('ERR_INVALID_ARGUMENT');
  });

  test('of a definition that the node has not registered fails, though the node has its module', async () => {
    const [a, b] = await startUnequalNodes();
    expect(await b.spawn(stranger, 'own').call.tag()).toBe('own');
    expect(await failureOf(a.spawn(stranger, 1, { node: 'b' }))).toBe('ERR_DEFINITION_NOT_FOUND');
    expect(await b.spawn(stranger, 2, { node: 'a' }).call.tag()).toBe(2);
  });

  test('on the least loaded node goes only to one that has the definition', async () => {
    const [a, b] = await startUnequalNodes();
    await Promise.all(range(6).map((n) => b.spawn(stranger, n, { node: 'least-loaded' }).ready));
    const [alone] = await startCluster([server]);
    expect(await failureOf(alone.spawn(stranger, 1, { node: 'least-loaded' }))).toBe('ERR_DEFINITION_NOT_FOUND');
    expect((await a.system.inspect()).isolates).toHaveLength(6);
  });

  test("of another module's definition with a registered name fails", async () => {
    const [a] = await startCluster([server, server]);
    const namesake = defineIsolate(import.meta.url, 'echo', () => {});
    expect(await failureOf(a.spawn(namesake, 1, { node: 'b' }))).toBe('ERR_DUPLICATE_DEFINITION');
  });
});

test('a channel composed from a task that the node has not registered is refused, and the link goes on', async () => {
  const [a, b] = await startUnequalNodes();
  const ref = a.spawn(echo, undefined, { node: 'b' });
  const { channel, events } = a.system.open();
  const tripled = channel.compose(triple);
  expect(await outcomeOf(ref.call.tell(tripled, [1]))).toContain('ERR_DEFINITION_NOT_FOUND');
  expect(await failureOf(a.spawn(echo, a.system.open().channel.compose(triple), { node: 'b' }))).toContain(
    'ERR_DEFINITION_NOT_FOUND',
  );
  await ref.call.tell(channel.compose(double), [1, 2]);
  expect(await collect(events)).toEqual([2, 4]);
  ref.channel.send(tripled);
  expect(await b.deadLetters.reach(1)).toMatchObject([{ reason: 'unreadable', count: 1 }]);
  expect(await failureOf(ref)).toContain('ERR_DEFINITION_NOT_FOUND');
});

describe('large values', () => {
  const createValue = (size) => ({
    bytes: randomBytes(size),
    text: randomBytes(size / 2).toString('hex'),
    wide: '岩'.repeat(size / 2),
    rows: range(size / 256).map((n) => ({ n, half: n / 2 })),
  });

  async function expectRoundTrips(way, size) {
    const [a] = await startCluster([way, way]);
    const value = createValue(size);
    const ref = a.spawn(echo, value, { node: 'b' });
    for (const event of ['before', value, 'after']) ref.channel.send(event);
    const [tag, echoed, [before, event, after]] = await Promise.all([
      ref.call.tag(),
      ref.call.echo(value),
      ref.call.seen(),
    ]);
    expect([before, after]).toEqual(['before', 'after']);
    for (const copy of [tag, echoed, event]) expect(isDeepStrictEqual(copy, value)).toBe(true);
  }

  test('far over the 1 MiB of a message arrive whole and in order', () => expectRoundTrips(server, 3 * 2 ** 20));

  test('pass a server whose messages hold 1 KiB', async () =>
    expectRoundTrips(await serverForTest({ config: 'max_payload: 1024' }), 2 ** 17));

  test('over the limit between nodes are refused, and the link goes on', async () => {
    const [a] = await startCluster([server, server]);
    const ref = a.spawn(echo, undefined, { node: 'b' });
    const outcome = outcomeOf(ref.call.echo(new ArrayBuffer(129 * 2 ** 20)));
    expect(await outcome).toMatch(/^ERR_(MESSAGE_TOO_LARGE|UNSENDABLE)/);
    expect(await ref.call.echo('small')).toBe('small');
  });

  test("nodes whose definitions' names do not fit in one message meet, or are told why not", async () => {
    const own = await serverForTest({ config: 'max_payload: 1024' });
    const many = range(40).map((n) =>
      defineIsolate(import.meta.url, `a definition with a long name, number ${n}`, () => {}),
    );
    const cluster = newName();
    const join = (node) => startNode(own, cluster, node, { definitions: many });
    const outcome = await join('a')
      .then(() => join('b'))
      .then(
        (b) => `${b.cluster.nodes.get()}`,
        (error) => error.message,
      );
    expect(outcome).toMatch(/^a,b$|max_payload/);
  });
});

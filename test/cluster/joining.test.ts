import { defineIsolate } from 'skerry';
import { joinCluster } from 'skerry/nats';
import { createTestSystem } from 'skerry/testing';
import { describe, expect, onTestFinished, test } from 'vitest';
import { certificateForTest } from './faults/certificate.fixture.js';
import { echo } from './faults/isolates.js';
import { outcomeOf } from './faults/log.js';
import {
  cableForTest,
  newName,
  sees,
  serverForTest,
  startCluster,
  startNode,
  systemForTest,
  useServer,
} from './faults/nodes.fixture.js';

const server = useServer();
const UNAVAILABLE = { code: 'ERR_CLUSTER_UNAVAILABLE' };
const soundOptions = () => ({ cluster: newName(), node: 'a', connection: { servers: server.address } });
const joinAlone = (way, options) => startNode(way, newName(), 'a', options);

async function expectToWork(way, connection) {
  const [a] = await startCluster([way, way], { connection });
  expect(await a.spawn(echo, 'works', { node: 'b', name: 'x' }).call.tag()).toBe('works');
}

describe('joinCluster refuses', () => {
  test.each([
    ['cluster', [undefined, '', 5, 'x'.repeat(257)]],
    ['node', [undefined, '', null, 'x'.repeat(257), 'least-loaded']],
    ['definitions', [echo, null, [{ name: 'echo' }], [() => {}], ['echo'], [undefined], Array(1025).fill(echo)]],
    ['nodeTimeout', [0, 99, -1, 100.5, '1000', Number.NaN, Infinity, null]],
    ['replicas', [0, 6, 1.5, '1']],
    ['timeout', [1000]],
  ])('a bad %s, and names it', async (key, values) => {
    const { system } = systemForTest();
    for (const value of values) {
      await expect(joinCluster(system, { ...soundOptions(), [key]: value })).rejects.toMatchObject({
        code: 'ERR_INVALID_ARGUMENT',
        message: expect.stringContaining(key),
      });
    }
    expect((await joinCluster(system, soundOptions())).nodes.get()).toEqual(['a']);
  });

  test('an address in place of the connection options', async () => {
    const options = { ...soundOptions(), connection: server.address };
    expect(await outcomeOf(joinCluster(systemForTest().system, options))).toBe('ERR_INVALID_ARGUMENT');
  });

  test('no options, and what is not a real system', async () => {
    const simulated = createTestSystem();
    onTestFinished(() => simulated.shutdown());
    expect(await outcomeOf(joinCluster(systemForTest().system))).toBe('ERR_INVALID_ARGUMENT');
    for (const system of [undefined, null, {}, 5, simulated])
      expect(await outcomeOf(joinCluster(system, soundOptions()))).toBe('ERR_INVALID_ARGUMENT');
  });

  test('a system that has joined, or is joining', async () => {
    const { system } = systemForTest();
    const join = () => outcomeOf(joinCluster(system, soundOptions()));
    expect(await Promise.all([join(), join()])).toEqual(['resolved', 'ERR_INVALID_ARGUMENT']);
    expect(await join()).toBe('ERR_INVALID_ARGUMENT');
  });

  test('a system that shuts down before or while it joins, and leaves its name free', async () => {
    const { system } = systemForTest();
    const options = soundOptions();
    const joining = outcomeOf(joinCluster(system, options));
    await system.shutdown();
    expect(await joining).toBe('ERR_SHUT_DOWN');
    expect(await outcomeOf(joinCluster(system, options))).toBe('ERR_SHUT_DOWN');
    expect((await joinCluster(systemForTest().system, options)).nodes.get()).toEqual(['a']);
  });

  test('two definitions of one name', async () => {
    const definitions = [echo, defineIsolate(import.meta.url, 'echo', () => {})];
    expect(await outcomeOf(joinAlone(server, { definitions }))).toBe('ERR_DUPLICATE_DEFINITION');
  });
});

describe('a server', () => {
  test('that is not there is an error, and the system can join once it is', async () => {
    const own = await serverForTest();
    const on = systemForTest();
    await own.stop();
    await expect(joinAlone(own, { on })).rejects.toMatchObject(UNAVAILABLE);
    await own.start();
    await sees(await joinAlone(own, { on }), ['a']);
  });

  test('that never answers is an error', async () => {
    const cable = await cableForTest(server);
    cable.silence();
    await expect(joinAlone(cable, { connection: { timeout: 200 } })).rejects.toMatchObject(UNAVAILABLE);
  });

  test('without JetStream is an error that says so', async () => {
    const failure = { ...UNAVAILABLE, message: expect.stringContaining('JetStream') };
    await expect(joinAlone(await serverForTest({ jetstream: false }))).rejects.toMatchObject(failure);
  });

  test('that stands alone cannot keep three copies', async () => {
    await expect(joinAlone(server, { replicas: 3 })).rejects.toMatchObject(UNAVAILABLE);
  });

  test('that the client gives up on ends the waits, and the system goes on alone', async () => {
    const cable = await cableForTest(server);
    const [a] = await startCluster([cable, server], { connection: { reconnect: false }, nodeTimeout: 2000 });
    const call = outcomeOf(a.spawn(echo, 1, { node: 'b' }).call.hang());
    expect(await a.spawn(echo, 1, { node: 'a' }).call.tag()).toBe(1);
    cable.cut();
    expect(await call).toBe('ERR_ISOLATE_EXITED < ERR_NODE_LOST');
    await a.failures.until((errors) => errors.some(({ code }) => code === UNAVAILABLE.code));
    await sees(a, []);
    expect(await outcomeOf(a.spawn(echo, 1, { node: 'b' }).call.tag())).toContain(UNAVAILABLE.code);
    expect(await a.spawn(echo, 'alone').call.tag()).toBe('alone');
  });
});

describe('credentials', () => {
  test('are checked, and are in no error', async () => {
    const own = await serverForTest({ config: 'authorization { user: skerry, password: right-word }' });
    for (const connection of [{}, { user: 'skerry', pass: 'wrong-word' }]) {
      const error = await joinAlone(own, { connection }).catch((thrown) => thrown);
      expect(error).toMatchObject({ ...UNAVAILABLE, message: expect.stringMatching(/authorization/i) });
      expect(`${error.stack} ${error.cause.stack}`).not.toContain('wrong-word');
    }
    await expectToWork(own, { user: 'skerry', pass: 'right-word' });
  });

  const allowing = (publish, subscribe) =>
    `authorization { users: [{ user: u, password: p, permissions: ${JSON.stringify({ publish, subscribe })} }] }`;
  const connection = { user: 'u', pass: 'p' };

  test('need no subjects but those of Skerry, JetStream and replies', async () => {
    const config = allowing(['skerry.>', '$JS.API.>', '$KV.>', '_INBOX.>'], ['skerry.>', '_INBOX.>']);
    await expectToWork(await serverForTest({ config }), connection);
  });

  test('that may not acknowledge an event are reported', async () => {
    const config = allowing(['skerry.>', '$JS.API.>', '$KV.>', '_INBOX.>'], ['skerry.>', '_INBOX.>']);
    const { cluster, failures } = await joinAlone(await serverForTest({ config }), { connection });
    const orders = await cluster.durable('orders');
    orders.receive(() => {});
    await orders.publish(1);
    expect((await failures.reach(1))[0]).toMatchObject({ ...UNAVAILABLE, message: expect.stringContaining('$JS.ACK') });
  });

  test.each([
    ['read', ['>'], ['_INBOX.>']],
    ['publish to', ['$JS.API.>', '$KV.>', '_INBOX.>'], ['>']],
  ])("that may not %s the cluster's subjects cannot join", async (_, publish, subscribe) => {
    const own = await serverForTest({ config: allowing(publish, subscribe) });
    await expect(joinAlone(own, { connection })).rejects.toMatchObject(UNAVAILABLE);
  });
});

test('TLS works with the right authority, and not without it', async () => {
  const { certificate, key } = certificateForTest();
  const own = await serverForTest({
    config: `tls { cert_file: ${JSON.stringify(certificate)}, key_file: ${JSON.stringify(key)}, timeout: 30 }`,
  });
  await expect(joinAlone(own, { connection: { tls: {} } })).rejects.toMatchObject({
    ...UNAVAILABLE,
    message: expect.stringContaining('certificate'),
  });
  await expectToWork(own, { tls: { caFile: certificate } });
});

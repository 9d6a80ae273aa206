import { fork } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { createCable } from './cable.js';
import { codeOf, createGate, createLog, newName, readAll, startNode, startOperator } from './durable/nodes.fixture.js';
import { startServer } from './nats-server.js';

const STREAM = 'skerry-events_xshop_xnumbers';

async function startOwnServer() {
  const server = await startServer();
  onTestFinished(() => server.remove());
  return server;
}

async function open(via, nodeTimeout?) {
  const node = await startNode(via, 'shop', nodeTimeout);
  return { ...node, numbers: await node.cluster.durable('numbers') };
}

function forkNode({ address }, settings, onMessage) {
  const argument = JSON.stringify({ address, cluster: 'shop', node: newName(), ...settings });
  const child = fork(new URL('./durable/node.js', import.meta.url), [argument], { execArgv: [] });
  const exited = once(child, 'exit');
  onTestFinished(() => child.kill('SIGKILL') && exited);
  const ready = new Promise((resolve) => child.on('message', (message) => message.ready && resolve()));
  child.on('message', onMessage);
  return { child, ready, exited };
}

test('none of 100,000 events is lost when a node is killed, and the server is stopped and then killed', async () => {
  const server = await startOwnServer();
  const messages = createLog();
  const handled = new Set();
  const onMessage = (message) => {
    for (const number of message.handled ?? []) handled.add(number);
    messages.add(message);
  };
  const nodes = [0, 1, 2].map(() => forkNode(server, { nodeTimeout: 4000 }, onMessage));
  const [a, b, victim] = nodes;
  await Promise.all(nodes.map(({ ready, exited }) => Promise.race([ready, exited])));
  a.child.send({ from: 0, to: 50_000 });
  b.child.send({ from: 50_000, to: 100_000 });
  const died = Promise.race([a.exited, b.exited]).then(() => 'a publisher died');
  const reach = async (count) =>
    expect(await Promise.race([died, messages.until(() => handled.size >= count).then(() => count)])).toBe(count);

  await reach(10_000);
  await once(victim.child, 'message');
  victim.child.kill('SIGKILL');
  for (const [count, signal] of [
    [30_000, 'SIGTERM'],
    [60_000, 'SIGKILL'],
  ]) {
    await reach(count);
    await server.stop(signal);
    await server.start();
  }
  await reach(100_000);
  await messages.until((entries) => entries.filter(({ published }) => published).length === 2);
  expect([...handled].sort((x, y) => x - y).findIndex((number, index) => number !== index)).toBe(-1);
  expect(messages.entries.filter(({ failure }) => /SET_ASIDE|DURABLE/.test(failure))).toEqual([]);
}, 120_000);

test('an event that crashes its node comes again, and is set aside in the end', async () => {
  const server = await startOwnServer();
  const { numbers, failures } = await open(server, 1000);
  await numbers.publish(13);
  for (let crashes = 0; crashes < 2; crashes++) {
    const { exited } = forkNode(server, { nodeTimeout: 1000, attempts: 2, crashOn: 13 }, () => {});
    expect(await exited).toEqual([null, 'SIGKILL']);
  }
  const log = createLog();
  numbers.receive(log.add, { attempts: 2 });
  await failures.until((errors) => errors.some(({ code }) => code === 'ERR_SET_ASIDE'));
  expect(log.entries).toEqual([]);
});

test.each(['SIGTERM', 'SIGKILL'])('events and their ids outlast a server that gets %s', async (signal) => {
  const server = await startOwnServer();
  const { numbers } = await open(server);
  await numbers.publish(1, { id: 'one' });
  await server.stop(signal);
  const whileAway = [numbers.publish('again', { id: 'one' }), numbers.publish(2)];
  await server.start();
  await Promise.all(whileAway);
  expect((await readAll(numbers)).sort()).toEqual([1, 2]);
});

test('a full channel keeps its oldest event when the server is killed, and does not stay full', async () => {
  const server = await startOwnServer();
  const { cluster } = await startNode(server, 'shop', 1000);
  const numbers = await cluster.durable('numbers', { limit: 10 });
  const log = createLog();
  let isBroken = true;
  const handle = (number) => {
    if (number === 0 && isBroken) throw new Error('not yet');
    log.add(number);
  };
  numbers.receive(handle, { attempts: 1000, minDelay: 100, maxDelay: 100 });
  for (let number = 0; number < 50; number++) {
    await numbers.publish(number);
    await log.reach(number);
  }
  await server.stop('SIGKILL');
  isBroken = false;
  await server.start();
  await log.until((entries) => entries.includes(0));
  const { count } = await startOperator(server);
  await expect.poll(() => count(STREAM), { timeout: 30_000 }).toBe(0);
});

test('through a cut, publishing stores each event once, and receiving goes on', async () => {
  const server = await startOwnServer();
  const cable = await createCable(server.port);
  onTestFinished(() => cable.remove());
  const { numbers } = await open(cable, 2000);
  const { manager } = await startOperator(server);
  const [seen, all] = [new Set(), createGate()];
  numbers.receive((number) => seen.add(number).size === 3000 && all.open(), { concurrency: 16 });
  const published = Array.from({ length: 3000 }, (_, number) => numbers.publish(number));
  for (const at of [100, 1500]) {
    await published[at];
    cable.cut();
    cable.heal();
  }
  await Promise.all([...published, all.opened]);
  expect((await manager.streams.info(STREAM)).state.last_seq).toBe(3000);
});

test('publishing gives up during a long cut, and works again after it', async () => {
  const server = await startOwnServer();
  const cable = await createCable(server.port);
  onTestFinished(() => cable.remove());
  const { numbers } = await open(cable, 1000);
  const log = createLog();
  numbers.receive(log.add);
  cable.cut();
  expect(await codeOf(numbers.publish(1, { id: 'one' }))).toBe('ERR_CLUSTER_UNAVAILABLE');
  cable.heal();
  await numbers.publish(1, { id: 'one' });
  expect(await log.reach(1)).toEqual([1]);
});

test('a stream that vanishes is reported, and made anew', async () => {
  const server = await startOwnServer();
  const { numbers, failures } = await open(server, 2000);
  const log = createLog();
  numbers.receive(log.add);
  await (await startOperator(server)).manager.streams.delete(STREAM);
  await numbers.publish(1);
  expect(await log.reach(1)).toEqual([1]);
  expect(failures.entries.map(({ code }) => code)).toEqual(['ERR_DURABLE_STREAM']);
});

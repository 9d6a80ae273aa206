import { emitter } from 'skerry';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { createCable } from './cable.js';
import { lastWords, stuck } from './durable/isolates.js';
import { codeOf, createGate, createLog, newName, readAll, startNode, startOperator } from './durable/nodes.fixture.js';
import { startServer } from './nats-server.js';

let server: Awaited<ReturnType<typeof startServer>>;
beforeAll(async () => {
  server = await startServer();
});
afterAll(() => server.remove());

async function open(name, nodeTimeout?, via = server) {
  const node = await startNode(via, name, nodeTimeout);
  return { ...node, orders: await node.cluster.durable('orders') };
}

test('close stores what is queued, and then refuses more', async () => {
  const name = newName();
  const { orders, failures } = await open(name);
  for (let n = 0; n < 5000; n++) orders.channel.send(n);
  const published = orders.publish('last');
  await orders[Symbol.asyncDispose]();
  await published;
  expect(await (await startOperator(server)).count(`skerry-events_x${name}_xorders`)).toBe(5001);
  expect([await codeOf(orders.publish(1)), orders.channel.isSealed]).toEqual(['ERR_CHANNEL_CLOSED', true]);
  expect(() => orders.receive(() => {})).toThrow('ERR_CHANNEL_CLOSED');
  expect(failures.entries).toEqual([]);
});

test('close waits for a running handler, which may still publish', async () => {
  const name = newName();
  const { orders } = await open(name);
  const [started, gate] = [createGate(), createGate()];
  await orders.publish('first');
  orders.receive(async () => {
    started.open();
    await gate.opened;
    await orders.publish('follow-up');
  });
  await started.opened;
  const closed = orders.close();
  setImmediate(gate.open);
  await closed;
  expect(await readAll((await open(name)).orders)).toEqual(['follow-up']);
});

test('close gives back the event of a handler that never ends, and cuts a source that never does', async () => {
  const name = newName();
  const { orders, failures } = await open(name, 1000);
  const started = createGate();
  orders.channel.attach(emitter());
  orders.receive(() => new Promise(() => started.open()));
  await orders.publish('hard');
  await started.opened;
  await orders.close();
  expect(failures.entries.map(({ code }) => code)).toEqual(['ERR_SOURCE_CUT']);
  const log = createLog();
  (await open(name)).orders.receive((event, { attempt }) => log.add([event, attempt]));
  expect(await log.reach(1)).toEqual([['hard', 1]]);
});

test.each([
  ['close', ({ orders }) => orders.close()],
  ['a shutdown', ({ system }) => system.shutdown()],
])('%s with the server out of reach settles, and accounts for every event', async (_, end) => {
  const cable = await createCable(server.port);
  onTestFinished(() => cable.remove());
  const node = await open(newName(), 1000, cable);
  const { orders, system } = node;
  const lost = createLog();
  system.deadLetters.subscribe(({ event }) => lost.add(event));
  system.failures.subscribe(({ error }) => error.code === 'ERR_NOT_STORED' && lost.add(error.event));
  orders.receive(() => {});
  await orders.publish('before');
  cable.cut();
  for (let n = 0; n < 1000; n++) orders.channel.send(n);
  const outcome = codeOf(orders.publish('direct'));
  await end(node);
  expect(await outcome).toBe('ERR_CLUSTER_UNAVAILABLE');
  expect((await lost.reach(1000)).sort((a, b) => a - b)).toEqual(Array.from({ length: 1000 }, (_, n) => n));
});

test('a shutdown stores what isolates send as they stop', async () => {
  const name = newName();
  const { orders, system, failures } = await open(name);
  const events = Array.from({ length: 1000 }, (_, n) => n);
  system.spawn(lastWords, orders.channel).channel.attach(events);
  await system.shutdown();
  expect(failures.entries).toEqual([]);
  expect(await readAll((await open(name)).orders)).toEqual([...events, 'goodbye']);
});

test('attempts that a shutdown ends are not counted', async () => {
  const name = newName();
  const log = createLog();
  for (let round = 1; round <= 3; round++) {
    const { orders, system, failures } = await open(name);
    const ref = system.spawn(stuck);
    await Promise.all([ref.ready, orders.publish('order', { id: 'one' })]);
    orders.receive((_, { attempt }) => log.add(attempt) ?? ref.call.handle(), { attempts: 1, concurrency: 4 });
    await log.reach(round);
    await system.shutdown({ timeout: 50 });
    expect(failures.entries.map(({ code }) => code)).not.toContain('ERR_SET_ASIDE');
  }
  expect(log.entries).toEqual([1, 1, 1]);
});

test('a shutdown lets a running handler go on calling isolates, and finish', async () => {
  const name = newName();
  const { orders, system } = await open(name, 60_000);
  const [log, gate] = [createLog(), createGate()];
  await orders.publish('order');
  orders.receive(async (event) => {
    log.add('begun');
    await gate.opened;
    log.add(await system.spawn(stuck).ready.then(() => event));
  });
  await log.reach(1);
  const shutdown = system.shutdown({ timeout: 50_000 });
  setImmediate(gate.open);
  await shutdown;
  expect(log.entries).toEqual(['begun', 'order']);
  const operator = await startOperator(server);
  await expect.poll(() => operator.count(`skerry-events_x${name}_xorders`), { timeout: 30_000 }).toBe(0);
});

test("a shutdown's timeout, and not the node's, is what a handler that never ends gets", async () => {
  const { orders, system } = await open(newName(), 3_600_000);
  const started = createGate();
  orders.receive(() => new Promise(() => started.open()));
  await orders.publish('hard');
  await started.opened;
  await system.shutdown({ timeout: 100 });
  expect(await codeOf(orders.publish('late'))).toBe('ERR_CHANNEL_CLOSED');
});

test('a source waits for a full channel for longer than the timeout, and loses nothing', async () => {
  const { cluster, failures } = await startNode(server, newName(), 2000);
  const orders = await cluster.durable('orders', { limit: 5 });
  const events = Array.from({ length: 20 }, (_, n) => n);
  const log = createLog();
  orders.channel.attach(events);
  // Each keeps its place in the channel until it is tried again, which is after the timeout.
  const handle = (n, { attempt }) => (n < 5 && attempt === 1 ? Promise.reject(new Error('later')) : log.add(n));
  orders.receive(handle, { concurrency: 5, minDelay: 3000 });
  await log.until((entries) => new Set(entries).size === events.length);
  expect(failures.entries).toEqual([]);
});

import { deepStrictEqual } from 'node:assert';
import { readFileSync } from 'node:fs';
import { registerClass } from 'skerry';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { Basket, EVENTS, Money } from '../../packages/nats/src/durable/format/version-1.fixture.js';
import { producer } from './durable/isolates.js';
import { codeOf, createGate, createLog, newName, readAll, startNode, startOperator } from './durable/nodes.fixture.js';
import { startServer } from './nats-server.js';

let server: Awaited<ReturnType<typeof startServer>>;
beforeAll(async () => {
  server = await startServer();
});
afterAll(() => server.remove());

async function open(options?, { name = newName(), nodeTimeout = 5000 } = {}) {
  const node = await startNode(server, name, nodeTimeout);
  return {
    ...node,
    name,
    orders: await node.cluster.durable('orders', options),
    stream: `skerry-events_x${name}_xorders`,
    subject: `skerry.${name}.durable.orders.events`,
  };
}

const range = (length) => Array.from({ length }, (_, index) => index);

describe('publish', () => {
  test('stores a copy of each event, in the order of the calls', async () => {
    const { orders } = await open();
    const event = { n: 0 };
    await Promise.all(range(1200).map((n) => orders.publish(Object.assign(event, { n }))));
    expect(await readAll(orders)).toEqual(range(1200).map((n) => ({ n })));
  });

  test('stores one event for each id, whichever node publishes it, and also once it is handled', async () => {
    const { orders, name } = await open({ id: (event) => event.key });
    const other = await open(undefined, { name });
    await orders.publish({ key: 'a' });
    await other.orders.publish('again', { id: 'a' });
    await orders.publish({ key: 'a' }, { id: 'b' });
    await other.orders.publish('no id');
    await other.orders.publish('no id');
    expect(await readAll(orders)).toEqual([{ key: 'a' }, { key: 'a' }, 'no id', 'no id']);
    await orders.publish({ key: 'a' });
    expect(await readAll(orders)).toEqual([]);
  });

  test('keeps odd ids apart, and gives them to the handler as they were', async () => {
    const { orders } = await open();
    const ids = ['a', ' a', 'A', '%0061', 'a\r\nNats-Rollup: all', 'Nats-Expected-Stream:x', '\ud800', '€'.repeat(256)];
    for (const id of ids) await orders.publish(0, { id });
    const log = createLog();
    orders.receive((_, { id }) => log.add(id));
    expect(await log.reach(ids.length)).toEqual(ids);
  });

  test('refuses new events while the channel is full, and keeps the old', async () => {
    const { orders, stream } = await open({ limit: 2 });
    const outcomes = await Promise.all(['a', 'b', 'c'].map((id) => codeOf(orders.publish(id, { id }))));
    expect(outcomes).toEqual(['resolved', 'resolved', 'ERR_DURABLE_FULL']);
    await (await startOperator(server)).manager.streams.deleteMessage(stream, 2);
    await orders.publish('c', { id: 'c' });
    const log = createLog();
    orders.receive(log.add);
    expect(await log.reach(2)).toEqual(['a', 'c']);
  });

  test('counts what other nodes have published towards the limit', async () => {
    const { orders, name } = await open({ limit: 3 });
    const other = await open(undefined, { name });
    for (const durable of [orders, other.orders, orders]) await durable.publish(0);
    expect(await codeOf(orders.publish(0))).toBe('ERR_DURABLE_FULL');
  });

  test('refuses what cannot be stored, and goes on', async () => {
    const { orders } = await open();
    await expect(orders.publish({ reply: orders.channel })).rejects.toThrow(/ERR_UNSENDABLE.* at event\.reply /);
    expect(await codeOf(orders.publish('x'.repeat(2 ** 20)))).toBe('ERR_MESSAGE_TOO_LARGE');
    await expect(orders.publish(1, { signal: AbortSignal.abort('no') })).rejects.toBe('no');
    await orders.publish(2);
    expect(await readAll(orders)).toEqual([2]);
  });

  test('has a bound on the events that wait, and sends none that is aborted while it waits', async () => {
    const { orders, stream } = await open();
    const event = 'x'.repeat(1_000_000);
    await orders.publish('before');
    const stop = new AbortController();
    const outcomes = range(270).map(() => codeOf(orders.publish(event, { signal: stop.signal })));
    stop.abort({ code: 'aborted' });
    expect([...new Set(await Promise.all(outcomes))]).toEqual(['aborted', 'ERR_BUFFER_FULL']);
    await orders.publish('after');
    expect(await (await startOperator(server)).count(stream)).toBeLessThan(30);
  });
});

describe('receive', () => {
  test('removes an event only once it is handled, however long that takes', async () => {
    const { orders, stream } = await open(undefined, { nodeTimeout: 4000 });
    const operator = await startOperator(server);
    const [log, gate] = [createLog(), createGate()];
    const handle = (event, { attempt }) => {
      log.add(`${event} ${attempt}`);
      // The wait before the next attempt outlasts the server's patience with the slow event.
      if (event === 'clock' && attempt === 1) throw new Error('later');
      return event === 'slow' && gate.opened;
    };
    orders.receive(handle, { concurrency: 2, minDelay: 5000 });
    await Promise.all([orders.publish('slow'), orders.publish('clock')]);
    expect(await log.reach(3)).toEqual(['slow 1', 'clock 1', 'clock 2']);
    expect((await operator.manager.streams.info(stream)).state.first_seq).toBe(1);
    gate.open();
    await orders.close();
    await expect.poll(() => operator.count(stream), { timeout: 30_000 }).toBe(0);
  });

  test('shares events between nodes, each running no more than its concurrency', async () => {
    const first = await open();
    const second = await open(undefined, { name: first.name });
    const [log, gate] = [createLog(), createGate()];
    for (const [node, { orders }] of [first, second].entries()) {
      orders.receive((event) => log.add({ node, event }) ?? gate.opened, { concurrency: 3 });
    }
    await Promise.all(range(200).map((n) => first.orders.publish(n)));
    expect((await log.reach(6)).map(({ node }) => node).sort()).toEqual([0, 0, 0, 1, 1, 1]);
    gate.open();
    expect((await log.reach(200)).map(({ event }) => event).sort((a, b) => a - b)).toEqual(range(200));
  });

  test('sets an event aside after its last attempt, from where it can be published again', async () => {
    const { orders, failures, subject, name } = await open();
    const log = createLog();
    const large = 'x'.repeat(2 ** 20 - 600);
    const thrown = new Error(`Nats-Rollup: all\r\n${'€'.repeat(500)}`);
    let isBroken = true;
    const handle = async (event, { id, attempt }) => {
      log.add(`${id} ${attempt} ${event === large}`);
      if (isBroken) throw thrown;
    };
    orders.receive(handle, { attempts: 3, minDelay: 1 });
    await orders.publish(large, { id: 'bad one' });
    const [error] = await failures.reach(1);
    expect(error).toMatchObject({ code: 'ERR_SET_ASIDE', id: 'bad one', cause: thrown });

    isBroken = false;
    const { manager, count } = await startOperator(server);
    const { data, header } = await manager.streams.getMessage(error.stream, { seq: error.sequence });
    await manager.jetstream().publish(subject, data, { headers: header });
    expect(await log.reach(4)).toEqual([1, 2, 3, 1].map((attempt) => `bad one ${attempt} true`));
    await orders.close();
    expect(await count(`skerry-attempts_x${name}`)).toBe(0);
  });

  test('sets aside, whole, what it cannot read, and goes on', async () => {
    const { orders, failures, subject } = await open();
    const { put, manager } = await startOperator(server);
    await put(subject, '"from the future"', { 'Skerry-Format': '2', 'Skerry-More': 'kept' });
    await put(subject, '{"cut', { 'Skerry-Format': '1' });
    await manager.jetstream().publish(subject);
    await orders.publish('fine');
    expect(await readAll(orders)).toEqual(['fine']);
    const codes = failures.entries.map((error) => `${error.code} ${error.cause.code}`);
    expect(codes).toEqual(Array(3).fill('ERR_SET_ASIDE ERR_UNREADABLE'));
    const kept = await manager.streams.getMessage(failures.entries[0].stream, { seq: 1 });
    expect([kept.string(), kept.header.get('Skerry-Format'), kept.header.get('Skerry-More')]).toEqual([
      '"from the future"',
      '2',
      'kept',
    ]);
  });

  test('leaves an event where it is while there is no room to set it aside', async () => {
    const { orders, failures, stream } = await open({ limit: 1 });
    const { count } = await startOperator(server);
    orders.receive(() => Promise.reject(new Error('no')), { attempts: 1 });
    await orders.publish('first');
    await expect.poll(() => count(stream), { timeout: 30_000 }).toBe(0);
    await orders.publish('second');
    expect((await failures.reach(2))[1].message).toContain('stays where it is');
    await orders.close();
    expect(await count(stream)).toBe(1);
  });
});

describe('channel', () => {
  test('publishes what an isolate attaches, and holds it back while the stream is full', async () => {
    const { orders, system, failures, stream } = await open({ limit: 2000 });
    const { count } = await startOperator(server);
    const ref = system.spawn(producer, { out: orders.channel, count: 10_000 });
    await expect.poll(() => count(stream), { timeout: 30_000 }).toBe(2000);
    expect(await ref.call.pulled()).toBeLessThan(10_000);
    const log = createLog();
    orders.receive(log.add, { concurrency: 64 });
    expect(await log.reach(10_000)).toEqual(range(10_000));
    expect(failures.entries).toEqual([]);
  });

  test("deduplicates by the id option, and reports a source's error and each event that is not stored", async () => {
    const { orders, failures, name } = await open({ id: (event) => event.key });
    const unstorable = { key: 'b', memory: new SharedArrayBuffer(1) };
    function* source() {
      yield* [{ key: 'a' }, { key: 'a' }, unstorable, { key: 7 }, { key: 'c' }];
      throw new Error('the source broke');
    }
    orders.channel.attach(source());
    await orders.close();
    expect(failures.entries.map((error) => [error.cause?.code ?? error.message, error.event?.key]).sort()).toEqual([
      ['ERR_INVALID_ARGUMENT', 7],
      ['ERR_UNSENDABLE', 'b'],
      ['the source broke', undefined],
    ]);
    expect(await readAll((await open(undefined, { name })).orders)).toEqual([{ key: 'a' }, { key: 'c' }]);
  });
});

describe('opening', () => {
  test('keeps odd names and clusters apart', async () => {
    const long = 'é'.repeat(250);
    const channels = [];
    for (const cluster of ['odd', 'Odd', `odd.*${long}`]) {
      const node = await startNode(server, cluster);
      for (const name of ['a', 'A', 'a.b >', '../*', long]) channels.push(await node.cluster.durable(name));
    }
    await Promise.all(channels.map((durable, index) => durable.publish(index, { id: 'same' })));
    expect(await Promise.all(channels.map(readAll))).toEqual(range(15).map((index) => [index]));
  });

  test('with other bounds raises them, and never lowers them', async () => {
    const { cluster } = await startNode(server, 'bounds');
    const { manager } = await startOperator(server);
    const boundsAfter = async (...options) => {
      await Promise.all(options.map((each) => cluster.durable('orders', each)));
      const { config } = await manager.streams.info('skerry-events_xbounds_xorders');
      return [config.max_msgs - 2 ** 20, config.duplicate_window / 1e6];
    };
    expect(await boundsAfter({ limit: 5 }, { limit: 6 })).toEqual([6, 120_000]);
    expect(await boundsAfter({ limit: 1, duplicateWindow: 200_000 })).toEqual([6, 200_000]);
    expect(await boundsAfter({ limit: 9, duplicateWindow: 60_000 })).toEqual([9, 200_000]);
    expect(await boundsAfter(undefined)).toEqual([9, 200_000]);
  });

  test('refuses a stream that would discard events', async () => {
    const { cluster, stream } = await open();
    await (await startOperator(server)).manager.streams.update(stream, { discard: 'old' });
    expect(await codeOf(cluster.durable('orders'))).toBe('ERR_DURABLE_STREAM');
  });

  test('refuses bad arguments at the call', async () => {
    const { cluster, orders } = await open();
    const calls = [
      cluster.durable(''),
      ...[null, { size: 1 }, { limit: 0 }, { id: 'key' }, { duplicateWindow: 500 }].map((o) => cluster.durable('x', o)),
      ...[{ id: '' }, { id: 7 }, { id: 'x'.repeat(257) }, { signal: {} }, { key: 1 }].map((o) => orders.publish(1, o)),
    ];
    expect(await Promise.all(calls.map(codeOf))).toEqual(calls.map(() => 'ERR_INVALID_ARGUMENT'));
    expect(() => orders.receive('handler')).toThrow('ERR_INVALID_ARGUMENT');
    for (const options of [{ concurrency: 0 }, { attempts: Infinity }, { minDelay: 2, maxDelay: 1 }, { tries: 1 }]) {
      expect(() => orders.receive(() => {}, options)).toThrow('ERR_INVALID_ARGUMENT');
    }
  });
});

describe('the fixture of version 1', () => {
  const url = new URL('../../packages/nats/src/durable/format/version-1.fixture.json', import.meta.url);
  const stored = JSON.parse(readFileSync(url, 'utf8'));
  const [events] = stored.streams;
  registerClass(Money);
  registerClass(Basket);

  async function startEmpty({ onTestFinished }) {
    const own = await startServer();
    onTestFinished(() => own.remove());
    return { ...(await startOperator(own)), ...(await startNode(own, stored.cluster, 10_000)) };
  }

  test('is received from a server that holds it', async (context) => {
    const { manager, put, cluster } = await startEmpty(context);
    for (const config of stored.streams) await manager.streams.add({ ...config });
    await manager.consumers.add(events.name, stored.consumer);
    for (const { body, headers } of stored.messages) await put(events.subjects[0], body, headers);
    const log = createLog();
    (await cluster.durable(stored.channel)).receive((event, { id }) => log.add([id, event]));
    deepStrictEqual(await log.reach(EVENTS.size), [...EVENTS]);
  });

  test('is what a server holds after its events are published', async (context) => {
    const { manager, cluster } = await startEmpty(context);
    const durable = await cluster.durable(stored.channel);
    for (const [index, [id, event]] of [...EVENTS].entries()) {
      await durable.publish(event, { id });
      const message = await manager.streams.getMessage(events.name, { seq: index + 1 });
      const headers = Object.fromEntries([...message.header].map(([key, [value]]) => [key, value]));
      expect({ headers, body: message.string() }).toEqual(stored.messages[index]);
    }
    for (const config of stored.streams) expect((await manager.streams.info(config.name)).config).toMatchObject(config);
    expect((await manager.consumers.info(events.name, 'receivers')).config).toMatchObject(stored.consumer);
  });
});

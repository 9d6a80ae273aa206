import { randomUUID } from 'node:crypto';
import { connect } from '@nats-io/transport-node';
import { createSystem, until } from 'skerry';
import { joinCluster } from 'skerry/nats';
import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { createCable } from '../cable.js';
import { startServer } from '../nats-server.js';
import { definitions } from './isolates.js';
import { createLog } from './log.js';

export const range = (length) => Array.from({ length }, (_, n) => n);
export const newName = () => randomUUID().slice(0, 8);
export const sees = ({ cluster }, names) => until(cluster.nodes, (nodes) => `${nodes}` === `${names}`);

/** One server for a file's tests. */
export function useServer(options) {
  const server = {};
  beforeAll(async () => void Object.assign(server, await startServer(options)));
  afterAll(() => server.remove());
  return server;
}

// All that follows ends with the test, the last made first.

export async function serverForTest(options) {
  const server = await startServer(options);
  onTestFinished(() => server.remove());
  return server;
}

export async function cableForTest({ port }, options) {
  const cable = await createCable(port, options);
  onTestFinished(() => cable.remove());
  return cable;
}

/** The bare client. */
export async function clientForTest({ address }) {
  const connection = await connect({ servers: address });
  onTestFinished(() => connection.close());
  return connection;
}

/** Its isolates run on the main thread unless a test says otherwise, since threads take longer to start than most tests. */
export function systemForTest() {
  const system = createSystem({ threads: 1, callTimeout: Infinity, blockedTimeout: Infinity });
  const [failures, deadLetters] = [createLog(), createLog()];
  system.failures.subscribe(({ error }) => failures.add(error));
  system.deadLetters.subscribe(deadLetters.add);
  onTestFinished(() => system.shutdown({ timeout: 500 }));
  const spawn = (definition, args, options) => system.spawn(definition, args, { placement: 'main', ...options });
  return { system, failures, deadLetters, spawn };
}

/** A node in this process. `address` is a server's or a cable's. By default no test lasts long enough to lose it. */
export async function startNode({ address }, cluster, node, { connection, on = systemForTest(), ...options } = {}) {
  const joined = await joinCluster(on.system, {
    cluster,
    node,
    definitions,
    nodeTimeout: 60_000,
    connection: { servers: address, reconnectTimeWait: 50, ...connection },
    ...options,
  });
  return { ...on, cluster: joined };
}

/** The nodes `a`, `b`, `c`… of a new cluster, one for each server or cable, once they have met. */
export async function startCluster(ways, options) {
  const cluster = options?.cluster ?? newName();
  const names = [...'abcdefgh'.slice(0, ways.length)];
  const nodes = await Promise.all(ways.map((way, index) => startNode(way, cluster, names[index], options)));
  await Promise.all(nodes.map((node) => sees(node, names)));
  return nodes;
}

export async function collect(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

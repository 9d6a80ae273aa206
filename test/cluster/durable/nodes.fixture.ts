import { randomUUID } from 'node:crypto';
import { jetstreamManager } from '@nats-io/jetstream';
import { connect, headers } from '@nats-io/transport-node';
import { createSystem } from 'skerry';
import { joinCluster } from 'skerry/nats';
import { onTestFinished } from 'vitest';
import { createLog } from '../faults/log.js';

export { createLog };

export function createGate() {
  const gate = {};
  gate.opened = new Promise((resolve) => {
    gate.open = resolve;
  });
  return gate;
}

export const newName = () => randomUUID().slice(0, 8);

export const codeOf = (promise) =>
  promise.then(
    () => 'resolved',
    (error) => error.code,
  );

/** A node in this process, which ends with the test. `address` is a server's or a cable's. */
export async function startNode({ address }, cluster, nodeTimeout = 5000) {
  const system = createSystem({ threads: 1 });
  onTestFinished(() => system.shutdown());
  const failures = createLog();
  system.failures.subscribe(({ error }) => failures.add(error));
  const options = { cluster, node: newName(), connection: { servers: address }, nodeTimeout };
  return { system, failures, cluster: await joinCluster(system, options) };
}

/** The bare client, as an operator or a program in another language would use it. */
export async function startOperator({ address }) {
  const connection = await connect({ servers: address });
  onTestFinished(() => connection.close());
  const manager = await jetstreamManager(connection);
  return {
    manager,
    count: async (stream) => (await manager.streams.info(stream)).state.messages,
    put(subject, body, fields) {
      const given = headers();
      for (const [key, value] of Object.entries(fields)) given.set(key, value);
      return manager.jetstream().publish(subject, body, { headers: given });
    },
  };
}

/** Everything that the channel holds now, in order. */
export async function readAll(durable) {
  const last = `last ${newName()}`;
  const log = createLog();
  const stop = new AbortController();
  await durable.publish(null, { id: last });
  durable.receive((event, { id }) => log.add(id === last ? last : event), { signal: stop.signal });
  await log.until((entries) => entries.at(-1) === last);
  stop.abort();
  return log.entries.slice(0, -1);
}

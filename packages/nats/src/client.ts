import type * as JetStream from '@nats-io/jetstream';
import type * as Kv from '@nats-io/kv';
import type * as Core from '@nats-io/transport-node';
import { SkerryError } from 'skerry/reactive';
import { messageOf } from '#runtime';

/** A connection, and the official client's packages. They load when a node joins, so never on an isolate's thread. */
export interface Client {
  readonly connection: Core.NatsConnection;
  readonly core: typeof Core;
  readonly jetstream: typeof JetStream;
  readonly kv: typeof Kv;
}

/** The server could not be reached, or refused. `what` completes "cannot …". */
export function unavailable(what: string, cause: unknown): SkerryError {
  const advice = 'check that the NATS server runs with JetStream and takes these credentials';
  return new SkerryError('ERR_CLUSTER_UNAVAILABLE', `cannot ${what} (${messageOf(cause)}); ${advice}`, { cause });
}

async function loadPackages(): Promise<Omit<Client, 'connection'>> {
  try {
    const [core, jetstream, kv] = await Promise.all([
      import('@nats-io/transport-node'),
      import('@nats-io/jetstream'),
      import('@nats-io/kv'),
    ]);
    return { core, jetstream, kv };
  } catch (cause) {
    const advice = 'install @nats-io/transport-node, @nats-io/jetstream and @nats-io/kv';
    const message = `skerry/nats cannot load the NATS client (${messageOf(cause)}); ${advice}`;
    throw new SkerryError('ERR_LOAD_FAILED', message, { cause });
  }
}

export async function connect(name: string, timeout: number, options: Core.NodeConnectionOptions): Promise<Client> {
  const packages = await loadPackages();
  // The client's own defaults give up after 20 seconds, and take minutes to notice a connection that has gone silent.
  const defaults = {
    name,
    maxReconnectAttempts: -1,
    reconnectTimeWait: Math.min(timeout / 20, 2000),
    pingInterval: Math.ceil(timeout / 2),
  };
  try {
    return { ...packages, connection: await packages.core.connect({ ...defaults, ...options }) };
  } catch (cause) {
    throw unavailable('connect to NATS', cause);
  }
}

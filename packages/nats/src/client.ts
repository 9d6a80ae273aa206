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

/** For one request to JetStream. A lost connection ends the wait sooner, so this only has to outlast a busy server. */
export const REQUEST_TIMEOUT = 5000;

/** The server could not be reached, or refused. `what` completes "cannot …". */
export function unavailable(what: string, cause: unknown): SkerryError {
  const advice = 'check the NATS server, its JetStream, and what these credentials may do';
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
    const advice = 'install @nats-io/transport-node, @nats-io/jetstream and @nats-io/kv (at version 3.4 on Node 20)';
    const message = `skerry/nats cannot load the NATS client (${messageOf(cause)}); ${advice}`;
    throw new SkerryError('ERR_LOAD_FAILED', message, { cause });
  }
}

interface Dialler {
  readonly protocol?: { readonly transport?: { readonly socket?: { destroy(): void } } };
}

/**
 * The client never closes a socket that was accepted and then not greeted, as by a proxy or a frozen server, and that
 * would keep the process alive. Nor does it replace a stale one until its send buffer has drained, which it never will.
 * It has no public way to its sockets, so with another layout this does nothing.
 */
async function closeStuckSockets(connection: Core.NatsConnection): Promise<void> {
  const present = (): NonNullable<Dialler['protocol']>['transport'] => (connection as Dialler).protocol?.transport;
  let last = present();
  for await (const { type } of connection.status()) {
    if (type === 'staleConnection') present()?.socket?.destroy();
    if (present() !== last) last?.socket?.destroy();
    last = present();
  }
  await connection.closed();
  present()?.socket?.destroy();
}

export async function connect(name: string, timeout: number, options: Core.NodeConnectionOptions): Promise<Client> {
  const packages = await loadPackages();
  // The client's own defaults give up after 20 seconds, and take minutes to notice a connection that has gone silent.
  const defaults = {
    name,
    timeout: Math.min(Math.max(timeout, 2000), 20_000),
    maxReconnectAttempts: -1,
    reconnectTimeWait: Math.min(timeout / 20, 2000),
    pingInterval: Math.max(Math.ceil(timeout / 5), 250),
  };
  try {
    const connection = await packages.core.connect({ ...defaults, ...options });
    void closeStuckSockets(connection);
    return { ...packages, connection };
  } catch (cause) {
    throw unavailable('connect to NATS', cause);
  }
}

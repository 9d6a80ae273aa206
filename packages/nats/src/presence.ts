import type { NatsConnection } from '@nats-io/transport-node';

const presences = new WeakMap<NatsConnection, Presence>();

/** Whether a connection is up. The client drops what is written while it is not. */
export class Presence {
  isUp = true;
  /** How often it has gone down. */
  drops = 0;
  private readonly listeners = new Set<() => void>();

  /** The client's status iterator ends only with its connection, so all its users share one. */
  static of(connection: NatsConnection): Presence {
    let presence = presences.get(connection);
    if (presence === undefined) {
      presence = new Presence();
      presences.set(connection, presence);
      void presence.follow(connection);
    }
    return presence;
  }

  /** Calls `listener` after each reconnection, until the returned function is called. */
  onReturn(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  private async follow(connection: NatsConnection): Promise<void> {
    for await (const { type } of connection.status()) {
      if (type === 'disconnect') {
        this.isUp = false;
        this.drops++;
      }
      if (type !== 'reconnect') continue;
      this.isUp = true;
      for (const listener of [...this.listeners]) listener();
    }
    this.isUp = false;
  }
}

import type { NatsConnection } from '@nats-io/transport-node';

const presences = new WeakMap<NatsConnection, Presence>();

const down = (): Error => new Error('there is no connection to the server');

/** Whether a connection is up. The client drops what is written while it is not. */
export class Presence {
  isUp = true;
  private readonly waits = new Set<(error: Error) => void>();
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

  /** For a request, which the client would let wait out its timeout for an answer that can no longer come. */
  during<T>(request: () => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      if (!this.isUp) throw down();
      this.waits.add(reject);
      void request()
        .then(resolve, reject)
        .finally(() => this.waits.delete(reject));
    });
  }

  private async follow(connection: NatsConnection): Promise<void> {
    for await (const { type } of connection.status()) {
      if (type === 'disconnect') {
        this.isUp = false;
        for (const reject of this.waits) reject(down());
      }
      if (type !== 'reconnect') continue;
      this.isUp = true;
      for (const listener of [...this.listeners]) listener();
    }
    this.isUp = false;
  }
}

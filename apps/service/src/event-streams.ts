import type { Writable } from 'node:stream';

/** The open server-sent event streams of one changing value. */
export class EventStreams<T> {
  private readonly open = new Map<Writable, () => void>();

  constructor(private readonly watch: (listener: (value: T) => void) => () => void) {}

  get size(): number {
    return this.open.size;
  }

  /** A client that falls behind costs one value, the latest, and gets it when it reads again. */
  add(client: Writable): void {
    if (client.destroyed) return;
    let unsent: { value: T } | undefined;
    const flush = (): void => {
      if (!unsent || client.writableNeedDrain || client.writableEnded) return;
      const { value } = unsent;
      unsent = undefined;
      client.write(`data: ${JSON.stringify(value)}\n\n`);
    };
    const unwatch = this.watch((value) => {
      unsent = { value };
      flush();
    });
    this.open.set(client, unwatch);
    client.on('drain', flush).once('close', () => this.release(client));
  }

  closeAll(): void {
    for (const client of this.open.keys()) {
      this.release(client);
      // `end` would wait for a client that has stopped reading.
      if (client.writableNeedDrain) client.destroy();
      else client.end();
    }
  }

  private release(client: Writable): void {
    this.open.get(client)?.();
    this.open.delete(client);
  }
}

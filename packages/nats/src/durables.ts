import { shutDown } from '#runtime';
import type { DurableChannel, DurableOptions } from './durable/api.js';
import type { Closable } from './durable/context.js';
import { DurableHandle } from './durable/durable-handle.js';
import { type DurableContext, openDurable } from './durable/open.js';
import { within } from './within.js';

/** The durable channels that a node has open. */
export class Durables {
  private readonly channels = new Set<Closable>();
  private readonly context: DurableContext;
  private isClosed = false;

  constructor(context: Omit<DurableContext, 'onClosed'>) {
    this.context = { ...context, onClosed: (channel) => void this.channels.delete(channel) };
  }

  async open<T>(name: string, options: DurableOptions<T> | undefined): Promise<DurableChannel<T>> {
    const channel = this.isClosed ? undefined : await openDurable(this.context, name, options);
    if (channel === undefined || this.isClosed) {
      await channel?.close();
      throw shutDown('open a durable channel');
    }
    this.channels.add(DurableHandle.controlsOf(channel));
    return channel;
  }

  /** Waits at most `timeout` for the handlers that are running. Undefined if there are none. */
  stopReceiving(timeout: number): Promise<unknown> | undefined {
    const running = [...this.channels].flatMap((channel) => channel.stopReceiving() ?? []);
    return running.length === 0 ? undefined : within(Math.min(timeout, this.context.timeout), Promise.all(running));
  }

  /** Handlers and attached sources get at most `patience`. */
  async close(patience: number): Promise<void> {
    this.isClosed = true;
    await Promise.all([...this.channels].map((channel) => channel.close(patience)));
  }
}

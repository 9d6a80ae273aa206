import { shutDown } from '#runtime';
import type { DurableChannel, DurableOptions } from './durable/api.js';
import { type DurableContext, openDurable } from './durable/open.js';

/** The durable channels that a node has open. */
export class Durables {
  private readonly channels = new Set<{ close(): Promise<void> }>();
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
    this.channels.add(channel);
    return channel;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all([...this.channels].map((channel) => channel.close()));
  }
}

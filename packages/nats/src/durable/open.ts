import { SkerryError } from 'skerry/reactive';
import { checkName } from '#runtime';
import { REQUEST_TIMEOUT, unavailable } from '../client.js';
import type { DurableOptions } from './api.js';
import type { DurableContext } from './context.js';
import { DurableHandle } from './durable-handle.js';
import { Layout } from './layout.js';
import { readDurableOptions } from './options.js';
import { Store } from './store.js';

export type { DurableContext } from './context.js';

export async function openDurable<T>(
  context: DurableContext,
  name: string,
  options: DurableOptions<T> = {},
): Promise<DurableHandle<T>> {
  const { client, cluster, replicas, timeout } = context;
  checkName("a durable channel's name", name);
  const layout = new Layout(cluster, name, replicas, readDurableOptions(options, timeout));
  const { id, ...bounds } = options;
  const manager = await client.jetstream.jetstreamManager(client.connection, {
    checkAPI: false,
    timeout: REQUEST_TIMEOUT,
  });
  const store = new Store(context, manager, layout, name);
  try {
    await store.persist(() => store.open(bounds));
    return new DurableHandle(store, id);
  } catch (error) {
    throw error instanceof SkerryError ? error : unavailable(`open ${store.title}`, error);
  }
}

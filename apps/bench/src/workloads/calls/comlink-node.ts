import { createRequire } from 'node:module';
import type { MessagePort, Worker } from 'node:worker_threads';
import type { Endpoint } from 'comlink';

/** comlink's own adapter for Node. Required, because its ES module build comes without types. */
export const nodeEndpoint: (port: MessagePort | Worker) => Endpoint = createRequire(import.meta.url)(
  'comlink/dist/umd/node-adapter.js',
);

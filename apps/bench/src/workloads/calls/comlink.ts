import { Worker } from 'node:worker_threads';
import { wrap } from 'comlink';
import type { Printed } from '../../harness/run-side.js';
import { nodeEndpoint } from './comlink-node.js';
import { type Drive, drive } from './drive.js';
import type fill from './fill.js';

export default async function measure(how: Drive): Promise<Printed> {
  const worker = new Worker(new URL('./comlink-worker.js', import.meta.url));
  const remote = wrap<typeof fill>(nodeEndpoint(worker));
  const figure = await drive(how, (order) => remote(order));
  await worker.terminate();
  return figure;
}

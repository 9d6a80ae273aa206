import { Worker } from 'node:worker_threads';
import { wrap } from 'comlink';
import { callRate } from './call-rate.js';
import { nodeEndpoint } from './comlink-node.js';
import type fill from './fill.js';

export default async function measure({ inFlight }: { inFlight: number }): Promise<number> {
  const worker = new Worker(new URL('./comlink-worker.js', import.meta.url));
  const remote = wrap<typeof fill>(nodeEndpoint(worker));
  const figure = await callRate(inFlight, (order) => remote(order));
  await worker.terminate();
  return figure;
}

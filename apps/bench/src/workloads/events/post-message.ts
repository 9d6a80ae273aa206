import { equal } from 'node:assert/strict';
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { rate } from '../../harness/rate.js';
import { trade } from '../trade.js';

export default async function measure(): Promise<number> {
  const worker = new Worker(new URL('./post-message-worker.js', import.meta.url));
  let sent = 0;
  const figure = await rate(async (count) => {
    for (let i = 0; i < count; i++) worker.postMessage(trade(sent++));
    worker.postMessage(null);
    const [received] = await once(worker, 'message');
    equal(received, sent);
  });
  await worker.terminate();
  return figure;
}

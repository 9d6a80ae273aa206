import { equal } from 'node:assert/strict';
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { rate } from '../../harness/rate.js';
import { type Trade, trade } from '../trade.js';

const BATCH = 256;

export default async function measure(): Promise<number> {
  const worker = new Worker(new URL('./batched-worker.js', import.meta.url));
  let sent = 0;
  const figure = await rate(async (count) => {
    for (const end = sent + count; sent < end; ) {
      const batch: Trade[] = [];
      while (batch.length < BATCH && sent < end) batch.push(trade(sent++));
      worker.postMessage(batch);
    }
    worker.postMessage(null);
    const [received] = await once(worker, 'message');
    equal(received, sent);
  });
  await worker.terminate();
  return figure;
}

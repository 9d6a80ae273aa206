import { equal } from 'node:assert/strict';
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';

export default async function measure(): Promise<number> {
  const start = performance.now();
  const worker = new Worker(new URL('./start-bare-worker.js', import.meta.url));
  worker.postMessage(21);
  const [reply] = await once(worker, 'message');
  const elapsed = performance.now() - start;
  equal(reply, 42);
  await worker.terminate();
  return elapsed;
}

import { equal } from 'node:assert/strict';
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { rate } from '../../harness/rate.js';
import { type PayloadName, payloads } from './payloads.js';

export default async function measure(name: PayloadName): Promise<number> {
  const worker = new Worker(new URL('./post-message-worker.js', import.meta.url), { workerData: name });
  const { make } = payloads[name]();
  let sent = 0;
  async function send(count: number): Promise<void> {
    for (let i = 0; i < count; i++) worker.postMessage(make(sent++));
    worker.postMessage(null);
    const [received] = await once(worker, 'message');
    equal(received, sent);
  }
  const figure = await rate(send, undefined, 8);
  await worker.terminate();
  return figure;
}

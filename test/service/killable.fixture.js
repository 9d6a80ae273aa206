import { isMainThread } from 'node:worker_threads';

// Loaded into the service, so that a test can end one of its threads over the IPC channel.
if (isMainThread) {
  const workers = new Set();
  process.on('worker', (worker) => {
    // The TypeScript loader may start a thread too, which unlike Skerry's has nobody listening for its errors.
    if (worker.listenerCount('error') === 0) return;
    workers.add(worker);
    worker.once('exit', () => workers.delete(worker));
  });
  process.on('message', async (order) => {
    if (order === 'list') return process.send([...workers].map((worker) => worker.threadId));
    process.send(await [...workers].find((worker) => worker.threadId === order).terminate());
  });
  process.channel.unref();
}

// The service as it is, but the test can end one of its threads over the IPC channel.
const workers = new Set();
process.on('worker', (worker) => {
  workers.add(worker);
  worker.once('exit', () => workers.delete(worker));
});
process.on('message', async (order) => {
  if (order === 'list') return process.send([...workers].map((worker) => worker.threadId));
  process.send(await [...workers].find((worker) => worker.threadId === order).terminate());
});
process.channel.unref();

await import('../../apps/service/src/main.js');

import { threadId } from 'node:worker_threads';
import { defineIsolate } from 'skerry';

/** Keeps its events, and hands them to `out` when it ends. After 'hold' it takes no more until `release` is called. */
export const keeper = defineIsolate(import.meta.url, 'keeper', (self, out) => {
  const seen = [];
  const gate = self.open({ daemon: true });
  self.receive((event) => {
    if (event === 'fail') throw new Error('asked to fail');
    if (event === 'hold') return new Promise((resolve) => gate.events.subscribe(resolve));
    return void seen.push(event);
  });
  self.onStop(() => out?.send(seen));
  return {
    seen: () => seen,
    name: () => self.name,
    thread: () => threadId,
    gate: () => gate.channel,
    async *count(n) {
      for (let i = 0; i < n; i++) yield i;
    },
  };
});

export const client = defineIsolate(import.meta.url, 'client', () => ({
  ask: (pool) => pool.call.name(),
  askByKey: (pool, keys) => Promise.all(keys.map((key) => pool.byKey(key).call.name())),
  send: (channel, event) => channel.send(event),
  askAll: (pool) => pool.broadcast.call.name(),
  feed: (pool, events) => void pool.channel.attach(events).seal(),
}));

export const producer = defineIsolate(import.meta.url, 'producer', async (self, { channel, events }) => {
  await new Promise(setImmediate);
  channel.attach(events);
  self.channel.seal();
});

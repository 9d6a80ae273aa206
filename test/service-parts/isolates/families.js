import { defineIsolate } from 'skerry';
import { signal } from 'skerry/reactive';

/** Where members keep their state. It notes a load that comes before the last member's save, and a second save. */
export const store = defineIsolate(import.meta.url, 'store', () => {
  const saved = {};
  const loaded = new Set();
  const faults = [];
  const waiting = [];
  let saves = 0;
  return {
    load(id) {
      if (loaded.has(id)) faults.push(`two members of ${id}`);
      loaded.add(id);
      return saved[id] ?? [];
    },
    save(id, events) {
      if (!loaded.delete(id)) faults.push(`two saves of ${id}`);
      saved[id] = events;
      saves++;
      if (loaded.size === 0) for (const resolve of waiting.splice(0)) resolve();
    },
    allSaved: () => loaded.size === 0 || new Promise((resolve) => waiting.push(resolve)),
    report: () => ({ saved, faults, saves }),
  };
});

export const saver = defineIsolate(import.meta.url, 'saver', async (self, key) => {
  const [name, id] = key.split(':');
  const shelf = await self.lookup(store, name, { timeout: 30_000 });
  const events = await shelf.call.load(id);
  self.receive((event) => void events.push(event));
  self.onStop(async () => {
    await new Promise(setImmediate);
    await shelf.call.save(id, events);
  });
  return { count: () => events.length };
});

/** Its pauses are about as long as the idle timeout, so that its events meet members in every stage of leaving. */
export const sender = defineIsolate(import.meta.url, 'sender', (_self, { family, keys, from }) => ({
  async run(rounds) {
    for (let round = 0; round < rounds; round++) {
      for (const key of keys) family.get(key).channel.send([from, round]);
      await new Promise((resolve) => setTimeout(resolve, round % 16));
    }
    await Promise.all(keys.map((key) => family.get(key).call.count()));
  },
  send: (to, event) => (to.channel ?? to).send(event),
}));

export const member = defineIsolate(import.meta.url, 'member', (self, key) => {
  const seen = [];
  const last = signal(undefined);
  const gate = self.open({ daemon: true });
  self.receive((event) => {
    if (event === 'fail') throw new Error('asked to fail');
    if (event === 'exit') process.exit(1);
    if (event === 'hold') return new Promise((resolve) => gate.events.subscribe(resolve));
    if (event?.tell) return self.onStop(({ reason }) => event.tell.send({ reason, seen }));
    last.set(event);
    return void seen.push(event);
  });
  return {
    zero: signal(0),
    last,
    seen: () => seen,
    key: () => key,
    gate: () => gate.channel,
    quit: () => self.stop(),
    async *count(n) {
      for (let i = 0; i < n; i++) yield i;
    },
  };
});

export const echo = defineIsolate(import.meta.url, 'echo', (_self, key) => ({ key: () => key }));

export const owner = defineIsolate(import.meta.url, 'owner', (self, options) => {
  const family = self.spawnFamily(member, options);
  self.receive((event) => void family.get('a').channel.send(event));
  return { family: () => family };
});

export const printer = defineIsolate(import.meta.url, 'printer', (self, key) => {
  self.onStop(async () => {
    await new Promise(setImmediate);
    console.log(`saved ${key}`);
  });
  return { key: () => key };
});

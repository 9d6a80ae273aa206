import { once } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import { defineIsolate, signal } from 'skerry';

export const producer = defineIsolate(import.meta.url, 'producer', (self) => {
  const made = signal(0);
  const closed = signal(0);
  self.receive(() => {
    throw new Error('boom');
  });
  return {
    made,
    closed,
    counts: () => ({ made: made.peek(), closed: closed.peek() }),
    async *range(end = Infinity) {
      try {
        for (let n = 0; n < end; n++) {
          made.update((count) => count + 1);
          yield n;
        }
      } finally {
        closed.update((count) => count + 1);
      }
    },
    async *paced(count, gap) {
      for (let n = 0; n < count; n++) yield await delay(gap, n);
    },
    async *stuck() {
      const { signal } = self.currentCall;
      try {
        yield 'first';
        await once(signal, 'abort');
      } finally {
        closed.update((count) => count + 1);
      }
    },
    async *broken(how) {
      yield 1;
      if (how === 'throws') throw new RangeError('broken');
      yield () => {};
    },
    die: () => process.exit(1),
  };
});

export const consumer = defineIsolate(import.meta.url, 'consumer', (_self, ref) => ({
  first: async () => (await ref.iterate.range()[Symbol.asyncIterator]().next()).value,
  async sum(end) {
    let sum = 0;
    for await (const n of ref.iterate.range(end)) sum += n;
    return sum;
  },
  die: () => process.exit(1),
}));

export const producers = defineIsolate(import.meta.url, 'producers', (self, options) => {
  const family = self.spawnFamily(producer, options);
  return { family: () => family };
});

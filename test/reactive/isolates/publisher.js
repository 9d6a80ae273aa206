import { defineIsolate } from 'skerry';
import { batch, computed, emitter, signal } from 'skerry/reactive';

export const publisher = defineIsolate(import.meta.url, 'publisher', (_self, to) => {
  const [left, right] = [signal(1), signal(2)];
  const events = emitter();
  const sources = {
    computed: computed(() => left.get() + right.get()),
    changes: left.changes,
    operators: events.filter((n) => n % 2 === 0).scan((sum, n) => sum + n, 0),
  };
  const controller = new AbortController();
  return {
    async attach(kind) {
      await new Promise((resolve) => setImmediate(resolve));
      to.attach(sources[kind], { signal: controller.signal });
    },
    write: (a, b) =>
      batch(() => {
        left.set(a);
        right.set(b);
      }),
    emit(...numbers) {
      for (const n of numbers) events.emit(n);
      events.end();
    },
    detach: () => controller.abort(),
    isWired: () => left.isWired || right.isWired || events.isWired,
  };
});

/** Holds what it receives in a signal, and sends on what it derives from it. */
export const mirror = defineIsolate(import.meta.url, 'mirror', (self, out) => {
  out.attach(self.events.toSignal(0).map((n) => n * 10));
});

export const collector = defineIsolate(import.meta.url, 'collector', async (self, out) => {
  out.send(await self.events.toArray());
});

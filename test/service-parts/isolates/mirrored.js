import { AsyncValue, computed, defineIsolate, emitter, list, signal, until } from 'skerry';
import { wordsOf } from '../../support/arena.js';

export const source = defineIsolate(import.meta.url, 'source', (self) => {
  const count = signal(0);
  const items = list([1, 2]);
  const ticks = emitter();
  const checked = computed(() => {
    if (count.get() === 1 || count.get() > 100) throw new RangeError(`${count.get()}`);
    return count.get() === 2 ? () => {} : count.get();
  });
  const wired = () => [count, items, ticks].map((reactive) => reactive.isWired);
  const burst = (last) => {
    for (let n = 1; n <= last; n++) {
      count.set(n);
      items.push(n);
    }
  };
  self.receive((event) => {
    if (event === 'burst and fail') burst(50);
    if (typeof event === 'string') throw new Error('boom');
    count.set(event);
    ticks.emit(event);
  });
  return {
    count,
    items,
    ticks,
    checked,
    loaded: signal(AsyncValue.data('ready')),
    wired,
    edit: (method, ...args) => items[method](...args),
    burst,
    /** Each push makes a listener push again, while the first change is still being delivered. */
    echo(last) {
      const echoes = items.deltas.subscribe(([delta]) => {
        if (delta.value > 0) items.push(-delta.value);
      });
      burst(last);
      echoes.dispose();
      return items.peek();
    },
    endTicks: () => ticks.end(),
    die: () => process.exit(1),
  };
});

export const observer = defineIsolate(import.meta.url, 'observer', (self, ref) => {
  let awaited;
  self.receive(async (wanted) => {
    awaited = (await until(ref.signals.count, (state) => state.value === wanted)).value;
  });
  return {
    awaited: () => awaited,
    async watch() {
      ref.signals.count.subscribe(() => {});
      ref.lists.items.subscribe(() => {});
      ref.streams.ticks.subscribe(() => {});
      await until(ref.lists.items.state, (state) => state.status === 'data');
    },
    async throwAt(value) {
      ref.signals.count.subscribe((state) => {
        if (state.value === value) throw new Error('observer');
      });
      await until(ref.signals.count, (state) => state.hasValue);
    },
    peek: () => ref.signals.count.peek(),
    die: () => process.exit(1),
  };
});

export const gated = defineIsolate(import.meta.url, 'gated', async (_self, gate) => {
  await gate.exited;
  return { count: signal(7) };
});

/** Stays in the wiring of its signal until `words[1]` is set. */
export const slowToWire = defineIsolate(import.meta.url, 'slowToWire', (_self, region) => {
  const words = wordsOf(region);
  const onWire = () => {
    Atomics.store(words, 0, 1);
    Atomics.notify(words, 0);
    Atomics.wait(words, 1, 0);
  };
  const count = signal(0, { onWire });
  return { count, isWired: () => count.isWired };
});

export const sources = defineIsolate(import.meta.url, 'sources', (self, options) => {
  const family = self.spawnFamily(source, options);
  return { family: () => family };
});

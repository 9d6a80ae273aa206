import { Readable } from 'node:stream';
import { defineIsolate, emitter, from, signal } from 'skerry';

export const upTo = (count) => Array.from({ length: count }, (_, index) => index);

/** Each kind of source, made from the items that it is to give. */
export const sources = {
  array: (items) => items,
  generator: function* (items) {
    yield* items;
  },
  'async generator': async function* (items) {
    yield* items;
  },
  Readable: (items) => Readable.from(items),
  stream: (items) => from(items),
};

export const collector = defineIsolate(import.meta.url, 'collector', async (self, out) => {
  out.send(await self.events.toArray());
});

export const sender = defineIsolate(import.meta.url, 'sender', (_self, to) => {
  const stream = emitter();
  const state = signal('current');
  const controller = new AbortController();
  const abortable = { signal: controller.signal };
  const released = new Promise((resolve) => controller.signal.addEventListener('abort', resolve));
  let returned;
  return {
    attach: (kind, count) => void to.attach(sources[kind](upTo(count))),
    attachPromise: (value) => void to.attach(released.then(() => value)),
    attachStream: () => void to.attach(stream, abortable),
    attachSignal: () => void to.attach(state, abortable),
    attachEndless() {
      returned = new Promise((resolve) => {
        async function* endless() {
          try {
            for (let n = 0; ; n++) yield n;
          } finally {
            resolve(true);
          }
        }
        to.attach(endless(), abortable);
      });
    },
    returned: () => returned,
    emit: (event) => stream.emit(event),
    end: () => stream.end(),
    set: (value) => state.set(value),
    abort: () => controller.abort(),
    isWired: () => stream.isWired || state.isWired,
  };
});

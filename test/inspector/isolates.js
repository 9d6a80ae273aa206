import { computed, defineIsolate, effect, signal } from 'skerry';

export const plain = defineIsolate(import.meta.url, 'plain', (self) => {
  self.receive((event) => {
    if (event === 'poison') throw new Error('poisoned');
  });
  return {
    ping: () => 'pong',
    fail: (message) =>
      void setImmediate(() => {
        throw new Error(message);
      }),
    spawn: (name, placement) => self.spawn(plain, undefined, { name, placement }),
    send(channel, count) {
      for (let i = 0; i < count; i++) channel.send(i);
    },
    call: (ref) => ref.call.ping(),
    /** Sets word 1, and blocks the thread until word 0 is set. */
    block(gate) {
      Atomics.store(gate, 1, 1);
      while (Atomics.load(gate, 0) === 0) Atomics.wait(gate, 0, 0, 1);
    },
    exit: () => process.exit(1),
  };
});

const opened = (gate) => Atomics.waitAsync(gate, 0, 0).value;

/** Waits for the gate, without blocking, in its setup, its handler or its stop hook. */
export const gated = defineIsolate(import.meta.url, 'gated', async (self, { gate, at }) => {
  if (at === 'setup') await opened(gate);
  self.receive(() => (at === 'handler' ? opened(gate) : undefined));
  if (at === 'stop') self.onStop(() => opened(gate));
  return { ping: () => 'pong' };
});

export const basket = defineIsolate(import.meta.url, 'basket', (self, label) => {
  const price = signal(10, { name: 'price' });
  const text = signal(label, { name: label });
  const total = computed(() => price.get() * 3, { name: 'total' });
  effect(() => void [total.get(), text.get()]);
  self.receive((value) => price.set(value));
  return { ping: () => 'pong' };
});

/** Takes `cost` for each event, then calls `helper` and passes the event on to `out`, with backpressure. */
export const stage = defineIsolate(import.meta.url, 'stage', (self, { cost = 0, helper, out } = {}) => {
  const work = async (event) => {
    if (cost > 0) await new Promise((resolve) => setTimeout(resolve, cost));
    await helper?.call.work(event);
    return event;
  };
  if (out === undefined) self.receive(work);
  else out.attach(self.events.mapAsync(work));
  return { work };
});

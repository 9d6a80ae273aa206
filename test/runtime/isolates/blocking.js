import { defineIsolate } from 'skerry';

/** Each way of blocking lasts until word 0 is set. */
const spin = (gate) => {
  while (Atomics.load(gate, 0) === 0) Atomics.wait(gate, 0, 0, 1);
};

export const blocking = defineIsolate(import.meta.url, 'blocking', (self) => {
  self.receive(spin);
  return {
    ping: () => 'pong',
    event: (gate) => self.later(gate),
    method: spin,
    native: (gate) => void Atomics.wait(gate, 0, 0),
    timer: (gate) => new Promise((resolve) => setTimeout(() => resolve(spin(gate)))),
    immediate: (gate) => new Promise((resolve) => setImmediate(() => resolve(spin(gate)))),
    async awaited(gate, neighbour) {
      await neighbour.call.ping();
      spin(gate);
    },
    busy: (gate) => {
      const again = () => Atomics.load(gate, 0) === 0 && setImmediate(again);
      again();
    },
    stopAndSpin(gate) {
      self.stop();
      spin(gate);
    },
    failIntoHook(gate) {
      self.onStop(() => spin(gate));
      setTimeout(() => {
        throw new Error('broken');
      });
    },
    hoard() {
      const kept = [];
      for (;;) kept.push(new Array(10_000).fill(kept.length));
    },
  };
});

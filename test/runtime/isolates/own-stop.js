import { defineIsolate } from 'skerry';

const define = (name, setup) => defineIsolate(import.meta.url, name, setup);

/** Stays in its handler until `words[1]` is set, so that what is sent meanwhile is unread when it stops. */
export const lateQuitter = define('lateQuitter', (self, words) => {
  self.receive(() => {
    Atomics.store(words, 0, 1);
    Atomics.notify(words, 0);
    Atomics.wait(words, 1, 0);
    self.stop();
  });
  return { answer: () => 42 };
});

export const stopsAsItFails = define('stopsAsItFails', (self) => {
  self.lifecycle.subscribe((stage) => stage === 'stopping' && self.stop());
  self.receive(() => {
    throw new Error('it broke');
  });
});

export const stuckHook = define('stuckHook', (self) => {
  self.onStop(() => new Promise(() => {}));
  self.receive(() => self.stop());
});

import { threadId } from 'node:worker_threads';
import { defineIsolate } from 'skerry';

export const located = defineIsolate(import.meta.url, 'located', (self) => ({
  thread: () => threadId,
  childThread: (placement) => self.spawn(located, undefined, { placement }).call.thread(),
  /** Starts calling `peer` once word 0 is set, and sets word 1 after the last reply. */
  rally(peer, words) {
    const play = async () => {
      if (Atomics.load(words, 0) === 0) return void setImmediate(play);
      for (let n = 0; n < 200; n++) await peer.call.thread();
      Atomics.store(words, 1, 1);
      Atomics.notify(words, 1);
    };
    return peer.call.thread().then(() => void play());
  },
}));

import { defineIsolate } from 'skerry';
import { allocate, wordsOf } from '../../support/arena.js';
import { passGate } from './overload.js';

/** A log in shared memory has one order for all threads, which channels do not promise. */
export const createLog = () => allocate(1024);
export const entriesOf = (log) => [...wordsOf(log).subarray(1, 1 + wordsOf(log)[0])];
const note = (log, n) => Atomics.store(wordsOf(log), 1 + Atomics.add(wordsOf(log), 0, 1), n);

/** Notes each event that it handles, and its negated id when its hook has finished. */
export const member = defineIsolate(import.meta.url, 'member', (self, { id, log, hook }) => {
  self.receive((event) => {
    if (typeof event === 'number') return void note(log, event);
    const { left, to } = event;
    note(log, left);
    if (left > 1) to.send({ left: left - 1, to: self.channel });
  });
  self.onStop(async () => {
    await new Promise((resolve) => hook === 'hangs' || setImmediate(resolve));
    note(log, -id);
  });
  return {
    hold: (gates) => passGate(self, gates),
    async spawn(childId, options) {
      const child = self.spawn(member, { id: childId, log }, options);
      await child.ready;
      return child;
    },
    ask: (other) => other.call.id(),
    ready: (other) => other.channel.ready(),
    id: () => id,
    spin(out) {
      out.send('spinning');
      for (;;);
    },
  };
});

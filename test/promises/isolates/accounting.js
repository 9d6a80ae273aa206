import { defineIsolate } from 'skerry';
import { wordsOf } from '../../support/arena.js';
import { passGate } from './overload.js';

const define = (name, setup) => defineIsolate(import.meta.url, name, setup);

/** Counts in shared memory, which outlives its thread, how often it has handled each number. */
export const tally = define('tally', (self, marks) => {
  self.receive((event) => {
    if (event === 'throw') throw new Error('asked to');
    if (event === 'exit') process.exit(1);
    Atomics.add(wordsOf(marks), event, 1);
  });
  return { hold: (gates) => passGate(self, gates), ping: () => 'pong' };
});

export const leaver = define('leaver', (self, marks) => {
  self.events.take(3).subscribe((n) => void Atomics.add(wordsOf(marks), n, 1));
  return { hold: (gates) => passGate(self, gates) };
});

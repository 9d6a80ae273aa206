import { threadId } from 'node:worker_threads';
import { defineIsolate, type Isolate } from 'skerry';

/** Counts the jobs that its present run has done. */
export const tally = defineIsolate(import.meta.url, 'tally', (self: Isolate<'job' | 'poison'>) => {
  let jobs = 0;
  self.receive((event) => {
    if (event === 'poison') throw new Error('a poisoned job');
    jobs++;
  });
  return {
    status: () => ({ thread: threadId, jobs }),
    killThread: (): void => process.exit(1),
  };
});

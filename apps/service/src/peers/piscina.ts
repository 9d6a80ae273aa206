import { FixedQueue, Piscina } from 'piscina';
import { serve } from '../serve.js';
import { localState } from './local-state.js';

await serve(({ workers, queue, rate }) => {
  const pool = new Piscina({
    filename: new URL('../primes.js', import.meta.url).href,
    name: 'countPrimes',
    minThreads: workers,
    maxThreads: workers,
    maxQueue: workers * queue,
    // At the default of 1, a thread would sit idle for a round trip between jobs.
    concurrentTasksPerWorker: 2,
    taskQueue: new FixedQueue(),
    recordTiming: false,
  });
  return {
    ...localState(rate),
    countPrimes: (below) => pool.run(below),
    isTransient: (error) => error instanceof Error && error.message === 'Task queue is at limit',
    close: () => pool.destroy(),
  };
});

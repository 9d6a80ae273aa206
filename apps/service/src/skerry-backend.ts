import { createSystem, SkerryError } from 'skerry';
import { RATE_WINDOW } from './account.js';
import { type Backend, TOTALS_PERIOD } from './backend.js';
import { cruncher, tally, user } from './isolates.js';
import type { Settings } from './settings.js';

const TRANSIENT = new Set(['ERR_MAILBOX_FULL', 'ERR_CALL_TIMEOUT', 'ERR_ISOLATE_EXITED', 'ERR_THREAD_DIED']);

export async function startIsolates({ workers, queue, rate }: Settings): Promise<Backend> {
  // The users and the tally do less for a request than the HTTP thread does, so one thread holds them all.
  const system = createSystem({ threads: 1, callTimeout: 5000 });
  system.failures.subscribe(({ isolate, error }) => console.error(`${isolate} failed: ${error}`));

  // By the time that an idle user is forgotten, the bucket would be full again anyway.
  const users = system.spawnFamily(user, { name: 'user', idleTimeout: RATE_WINDOW });
  const crunchers = system.spawnPool(cruncher, undefined, {
    name: 'cruncher',
    size: workers,
    // A job blocks its thread. On the users' thread it would hold up every cheap request.
    placement: 'dedicated',
    // Past this a call rejects at once, which is better than an answer that comes too late.
    mailbox: { limit: queue },
    onFailure: 'restart',
  });
  const counter = system.spawn(tally, undefined, {
    name: 'tally',
    period: TOTALS_PERIOD,
    // Counting must never fail a request.
    mailbox: { limit: 100_000, overflow: 'drop-newest' },
    onFailure: 'restart',
  });
  await Promise.all([crunchers.ready, counter.ready]);

  return {
    visit: (name) => users.get(name).call.visit(rate),
    countPrimes: (below) => crunchers.call.countPrimes(below),
    record: (outcome) => counter.channel.send(outcome),
    watchTotals(listener) {
      const subscription = counter.signals.totals.subscribe(({ value, isLoading }) => {
        if (value && !isLoading) listener(value);
      });
      return () => subscription.dispose();
    },
    isTransient: (error) => error instanceof SkerryError && TRANSIENT.has(error.code),
    // These exit as failed only once they have used up their restarts.
    broken: new Promise((resolve) => {
      for (const { exited } of [counter, ...crunchers.members]) {
        exited.then((exit) => exit.reason === 'failed' && resolve(exit.error));
      }
    }),
    close: () => system.shutdown(),
  };
}

import { defineIsolate, type Isolate, signal } from 'skerry';
import { Account } from './account.js';
import { NO_TOTALS, type Outcome } from './backend.js';
import { countPrimes } from './primes.js';

// Every thread loads this module, so it imports nothing of the HTTP server.

/** One for each user. It takes one call at a time, so the bucket needs no lock. */
export const user = defineIsolate(import.meta.url, 'user', (_self, _name: string) => {
  let account: Account | undefined;
  return {
    // A member of a family starts with its key alone, so the rate comes with the call.
    visit(rate: number) {
      account ??= new Account(rate);
      return account.visit();
    },
  };
});

export const cruncher = defineIsolate(import.meta.url, 'cruncher', () => ({ countPrimes }));

export const tally = defineIsolate(import.meta.url, 'tally', (self: Isolate<Outcome>) => {
  const totals = signal(NO_TOTALS);
  self.receive((outcome) => totals.update((before) => ({ ...before, [outcome]: before[outcome] + 1 })));
  return { totals };
});

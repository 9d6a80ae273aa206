import { Account, RATE_WINDOW } from '../account.js';
import { type Backend, NO_TOTALS, TOTALS_PERIOD, type Totals } from '../backend.js';

/** For the benchmark's peers: users and totals on the HTTP thread, where a service without isolates keeps them. */
export function localState(rate: number): Pick<Backend, 'visit' | 'record' | 'watchTotals'> {
  let recent = new Map<string, Account>();
  let older = new Map<string, Account>();
  setInterval(() => {
    older = recent;
    recent = new Map();
  }, RATE_WINDOW).unref();
  const totals = { ...NO_TOTALS };
  const listeners = new Set<(totals: Totals) => void>();
  let hasChanged = false;
  setInterval(() => {
    if (hasChanged) for (const listener of listeners) listener({ ...totals });
    hasChanged = false;
  }, TOTALS_PERIOD).unref();

  return {
    visit(user) {
      let account = recent.get(user);
      if (!account) {
        account = older.get(user) ?? new Account(rate);
        recent.set(user, account);
      }
      return account.visit();
    },
    record(outcome) {
      totals[outcome]++;
      hasChanged = true;
    },
    watchTotals(listener) {
      listeners.add(listener);
      listener({ ...totals });
      return () => listeners.delete(listener);
    },
  };
}

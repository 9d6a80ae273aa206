import { rate } from '../../harness/rate.js';
import { checkTrade, type Trade, trade } from '../trade.js';

/** Calls a second from `inFlight` callers, each of which checks one reply before it makes its next call. */
export async function callRate(
  inFlight: number,
  call: (order: Trade) => Promise<Trade>,
  warmUpCalls = 0,
): Promise<number> {
  let next = 0;
  async function caller(end: number): Promise<void> {
    while (next < end) {
      const id = next++;
      checkTrade(await call(trade(id)), 'fill', id);
    }
  }
  await caller(warmUpCalls);
  return rate((count) => {
    const end = next + count;
    return Promise.all(Array.from({ length: inFlight }, () => caller(end)));
  });
}

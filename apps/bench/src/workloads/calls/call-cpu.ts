import { setTimeout } from 'node:timers/promises';
import { checkTrade, type Trade, trade } from '../trade.js';

/** The whole process's CPU time, as a percentage of one core, at one call a millisecond. */
export async function callCpu(call: (order: Trade) => Promise<Trade>): Promise<number> {
  const checked = async (id: number): Promise<void> => checkTrade(await call(trade(id)), 'fill', id);
  async function paced(count: number): Promise<void> {
    const calls: Promise<void>[] = [];
    // Timers run late, so the clock says how many calls are due.
    for (const start = performance.now(); calls.length < count; await setTimeout(1)) {
      const due = Math.min(count, performance.now() - start);
      while (calls.length < due) calls.push(checked(calls.length));
    }
    await Promise.all(calls);
  }
  // At the measured pace, the compiler would be at work for many seconds.
  for (let id = 0; id < 10_000; id++) await checked(id);
  await paced(300);
  const [before, start] = [process.cpuUsage(), performance.now()];
  await paced(1000);
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 10 / (performance.now() - start);
}

import { createHistogram, type RecordableHistogram } from 'node:perf_hooks';
import { checkTrade, type Trade, trade } from '../trade.js';

const record = (histogram: RecordableHistogram, ms: number): void => histogram.record(Math.ceil(ms * 1e6) || 1);

/** Milliseconds that calls take, and that pass between the turns of a 1 ms timer, while `inFlight` callers never rest. */
export async function callLatency(
  inFlight: number,
  call: (order: Trade) => Promise<Trade>,
): Promise<Record<string, number>> {
  let next = 0;
  async function load(duration: number): Promise<Record<string, number>> {
    const [calls, gaps] = [createHistogram(), createHistogram()];
    let last = performance.now();
    const end = last + duration;
    function tick(): void {
      const now = performance.now();
      record(gaps, now - last);
      last = now;
    }
    async function caller(): Promise<void> {
      for (let start = performance.now(); start < end; start = performance.now()) {
        const id = next++;
        checkTrade(await call(trade(id)), 'fill', id);
        record(calls, performance.now() - start);
      }
    }
    const timer = setInterval(tick, 1);
    await Promise.all(Array.from({ length: inFlight }, caller));
    clearInterval(timer);
    // A loop that was starved to the end would otherwise leave no sample.
    tick();
    return { call: calls.percentile(99) / 1e6, loop: gaps.percentile(99) / 1e6, longest: gaps.max / 1e6 };
  }
  await call(trade(0));
  await load(500);
  return load(700);
}

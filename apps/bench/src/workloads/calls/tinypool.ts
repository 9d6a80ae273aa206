import { Tinypool } from 'tinypool';
import { callRate } from './call-rate.js';

export default async function measure({ inFlight, threads }: { inFlight: number; threads: number }): Promise<number> {
  const pool = new Tinypool({
    filename: new URL('./fill.js', import.meta.url).href,
    minThreads: threads,
    maxThreads: threads,
    // At the default of 1, a thread would sit idle for a round trip between calls.
    concurrentTasksPerWorker: Math.ceil(inFlight / threads),
    useAtomics: true,
  });
  const figure = await callRate(inFlight, (order) => pool.run(order));
  await pool.destroy();
  return figure;
}

import { Tinypool } from 'tinypool';
import type { Printed } from '../../harness/run-side.js';
import { type Drive, drive } from './drive.js';

export default async function measure(how: Drive): Promise<Printed> {
  const pool = new Tinypool({
    filename: new URL('./fill.js', import.meta.url).href,
    // With calls this small the main thread is the limit, and a second worker only slows it.
    minThreads: 1,
    maxThreads: 1,
    // At the default of 1, a thread would sit idle for a round trip between calls.
    concurrentTasksPerWorker: how.inFlight,
    useAtomics: true,
  });
  const figure = await drive(how, (order) => pool.run(order));
  await pool.destroy();
  return figure;
}

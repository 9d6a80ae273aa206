import { equal } from 'node:assert/strict';
import { createSystem } from 'skerry';
import { probeThreads, shared } from './probes.js';

const THREADS = 64;

/** Memory once each thread has called every other. Links are made as threads start, so all shared memory counts. */
export default async function measure(): Promise<Record<string, number>> {
  const system = createSystem({ threads: THREADS });
  const probes = await probeThreads(system, THREADS);
  const answers = await Promise.all(probes.map((probe) => probe.call.greet([...probes])));
  for (const threads of answers) equal(new Set(threads).size, THREADS);
  const links = (await shared(probes)) / 1e6;
  const resident = process.memoryUsage.rss() / 1e6;
  await system.shutdown();
  return { links, resident };
}

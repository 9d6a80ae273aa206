import { equal } from 'node:assert/strict';
import { createSystem } from 'skerry';
import { memory, probeThreads } from './probes.js';

const THREADS = 64;

/** What all threads gain in memory once each has called every other. */
export default async function measure(): Promise<Record<string, number>> {
  const system = createSystem({ threads: THREADS });
  const probes = await probeThreads(system, THREADS);
  const before = await memory(probes);
  const answers = await Promise.all(probes.map((probe) => probe.call.greet([...probes])));
  for (const threads of answers) equal(new Set(threads).size, THREADS);
  const links = ((await memory(probes)) - before) / 1e6;
  const resident = process.memoryUsage.rss() / 1e6;
  await system.shutdown();
  return { links, resident };
}

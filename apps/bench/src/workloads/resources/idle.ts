import { availableParallelism } from 'node:os';
import { createSystem, type RefOf } from 'skerry';
import { Idle, memory, probeThreads, untilTally } from './probes.js';

const COUNT = 1_000_000;
const WAVE = 10_000;

export default async function measure(): Promise<Record<string, number>> {
  const system = createSystem();
  const probes = await probeThreads(system, availableParallelism());
  const before = await memory(probes);
  const refs: RefOf<typeof Idle>[] = [];
  while (refs.length < COUNT) {
    for (let i = 0; i < WAVE; i++) refs.push(system.spawn(Idle));
    await untilTally(probes, 'started', refs.length);
  }
  const bytes = ((await memory(probes)) - before) / COUNT;
  for (const ref of refs) ref.channel.send(1);
  const alive = await untilTally(probes, 'woken', COUNT);
  await system.shutdown({ timeout: 60_000 });
  return { bytes, alive };
}

import { equal } from 'node:assert/strict';
import { threadId } from 'node:worker_threads';
import { defineIsolate, type Isolate, type RefOf, type System } from 'skerry';
import { sharedMemory, threadMemory } from './thread-memory.js';

/** Idle isolates count themselves for each thread, so that waiting for them adds nothing to their refs. */
const tally = { started: 0, woken: 0 };

export const Idle = defineIsolate(import.meta.url, 'idle', (self: Isolate<number>) => {
  let count = 0;
  tally.started++;
  self.receive((step) => {
    count += step;
    if (count === 1) tally.woken++;
  });
});

type Greeter = { call: { thread(): Promise<number> } };

const Probe = defineIsolate(import.meta.url, 'probe', () => ({
  thread: (): number => threadId,
  memory: threadMemory,
  shared: sharedMemory,
  tally: (key: keyof typeof tally): number => tally[key],
  greet: (others: Greeter[]): Promise<number[]> => Promise.all(others.map((other) => other.call.thread())),
}));
export type Probes = readonly RefOf<typeof Probe>[];

/** One isolate on each of the pool's threads. */
export async function probeThreads(system: System, threads: number): Promise<Probes> {
  const byThread = new Map<number, Probes[number]>();
  for (let round = 0; round < 100 && byThread.size < threads; round++) {
    // A probe must answer the others while it waits for them.
    const probes = Array.from({ length: threads }, () => system.spawn(Probe, undefined, { concurrency: 2 }));
    await Promise.all(probes.map(async (probe) => byThread.set(await probe.call.thread(), probe)));
  }
  equal(byThread.size, threads, 'isolates must spread over every thread');
  return [...byThread.values()];
}

const sum = (parts: number[]): number => parts.reduce((total, part) => total + part, 0);

/** Heap, buffers and shared memory on all threads. */
export async function memory(probes: Probes): Promise<number> {
  return sum(await Promise.all(probes.map((probe) => probe.call.memory()))) + threadMemory();
}

export async function shared(probes: Probes): Promise<number> {
  return sum(await Promise.all(probes.map((probe) => probe.call.shared()))) + sharedMemory();
}

export async function untilTally(probes: Probes, key: keyof typeof tally, count: number): Promise<number> {
  let reached = 0;
  while (reached < count) reached = sum(await Promise.all(probes.map((probe) => probe.call.tally(key))));
  equal(reached, count);
  return reached;
}

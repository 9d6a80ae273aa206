import { deepEqual } from 'node:assert/strict';
import { type Context, createSystem, defineIsolate } from 'skerry';

const ISOLATES = 8;
const JOBS_EACH = 8;
const BELOW = 200_000;
const PRIMES = 17_984;

function countPrimes(below: number): number {
  let primes = 1;
  for (let n = 3; n < below; n += 2) {
    let divisor = 3;
    while (divisor * divisor <= n && n % divisor !== 0) divisor += 2;
    if (divisor * divisor > n) primes++;
  }
  return primes;
}

const Cruncher = defineIsolate(import.meta.url, 'cruncher', () => ({ countPrimes }));

/** Spawns afresh each time, so that finding a thread for new work is part of the figure. */
async function crunch(context: Context, jobs: number): Promise<void> {
  const refs = Array.from({ length: ISOLATES }, () => context.spawn(Cruncher));
  const counts = refs.flatMap((ref) => Array.from({ length: jobs }, () => ref.call.countPrimes(BELOW)));
  deepEqual(await Promise.all(counts), Array(ISOLATES * jobs).fill(PRIMES));
  await Promise.all(refs.map((ref) => ref.stop()));
}

const Parent = defineIsolate(import.meta.url, 'parent', (self) => ({ crunch: (jobs: number) => crunch(self, jobs) }));

export default async function measure({ threads, byParent }: { threads: number; byParent: boolean }): Promise<number> {
  const system = createSystem({ threads });
  const run = byParent ? system.spawn(Parent).call.crunch : (jobs: number) => crunch(system, jobs);
  await run(2);
  const start = performance.now();
  await run(JOBS_EACH);
  const elapsed = performance.now() - start;
  await system.shutdown();
  return (ISOLATES * JOBS_EACH * 1000) / elapsed;
}

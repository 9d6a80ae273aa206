/** With both cores busy, the optimising compiler takes about half a second to catch up. */
const WARM_UP = 600;
const MEASURE = 300;
/** Long enough that the pause at the end of each batch does not count. */
const BATCH = 40;

/** Operations a second, once warm. `run` does `count` of them, and settles when all are done and checked. */
export async function rate(
  run: (count: number) => unknown,
  now = (): number => performance.now(),
  first = 256,
): Promise<number> {
  let count = first;
  // Threads start and modules load here, which must not use up the warm-up.
  await run(count);
  for (const end = now() + WARM_UP; now() < end; ) {
    const before = now();
    await run(count);
    if (now() - before < BATCH) count *= 2;
  }
  const start = now();
  let done = 0;
  do {
    await run(count);
    done += count;
  } while (now() - start < MEASURE);
  return (done * 1000) / (now() - start);
}

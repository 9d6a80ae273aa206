import { rate } from '../harness/rate.js';

const SPEED = 1.75;

/** `rate` on a faster clock, about half a second in all: one thread leaves the optimising compiler a core to itself. */
export async function quickRate(run: (count: number) => void): Promise<number> {
  return SPEED * (await rate(run, () => performance.now() * SPEED));
}

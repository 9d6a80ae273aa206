import { equal } from 'node:assert/strict';

/** Savina's usual numbers of actors. `actors.erl` has the same. */
export const RING = 100;
export const WORKERS = 60;
export const PEERS = 120;
export const CHAMENEOS = 100;

export interface Problem {
  readonly unit: string;
  /** The size that is measured. Savina's sizes are scaled so that Erlang takes a few tenths of a second. */
  readonly size: number;
  /** The size for warming up, and for nact, which is too slow for the whole. */
  readonly small: number;
  readonly answer: (size: number) => number;
  /** How many of `unit` a run does. */
  readonly operations: (size: number) => number;
}

const fibonacci = (n: number): number => (n <= 2 ? 1 : fibonacci(n - 1) + fibonacci(n - 2));

/** A problem whose actors count what they do, and answer with the count. */
function counted(unit: string, size: number, actors = 1): Problem {
  const count = (size: number): number => size * actors;
  return { unit, size, small: size / 10, answer: count, operations: count };
}

export const problems = {
  'ping-pong': counted('round trips/s', 300_000),
  counting: counted('messages/s', 1_000_000),
  'thread ring': counted('hops/s', 600_000),
  'fork-join throughput': counted('messages/s', 20_000, WORKERS),
  'fork-join creation': counted('actors/s', 100_000),
  fibonacci: { unit: 'actors/s', size: 25, small: 20, answer: fibonacci, operations: (n) => 2 * fibonacci(n) - 1 },
  big: counted('round trips/s', 3000, PEERS),
  chameneos: counted('meetings/s', 200_000),
  skynet: {
    unit: 'actors/s',
    size: 1_000_000,
    small: 10_000,
    answer: (leaves) => (leaves * (leaves - 1)) / 2,
    operations: (leaves) => (10 * leaves - 1) / 9,
  },
} satisfies Record<string, Problem>;

export type ProblemName = keyof typeof problems;
export type SavinaName = Exclude<ProblemName, 'skynet'>;

/** The work of a fork-join actor. It gives 1, which the actor counts, so that no compiler can drop it. */
export function compute(theta: number): number {
  const sine = Math.sin(theta);
  return sine * sine > 0 ? 1 : 0;
}

/** Every side's random numbers, so that all of them send the same messages. */
export const nextSeed = (seed: number): number => (seed * 75 + 74) % 65_537;

/** Colours are 0, 1 and 2. Two that differ both become the third. */
export const complement = (a: number, b: number): number => (a === b ? a : 3 - a - b);

/** Starts the actors. What still lives once the answer has come is stopped off the clock, on every side. */
export type Solve = (size: number) => { answer: Promise<number>; stop(): unknown };

const WARM_UP = 400;

/** Operations a second over one run, spawning included. */
export async function solveRate(problem: Problem, size: number, solve: Solve): Promise<number> {
  async function timed(size: number): Promise<number> {
    const start = performance.now();
    const { answer, stop } = solve(size);
    const got = await answer;
    const elapsed = performance.now() - start;
    equal(got, problem.answer(size));
    await stop();
    return elapsed;
  }
  // Threads start and modules load here, which must not use up the warm-up.
  await timed(problem.small);
  for (const end = performance.now() + WARM_UP; performance.now() < end; ) await timed(problem.small);
  return (problem.operations(size) * 1000) / (await timed(size));
}

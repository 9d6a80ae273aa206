/**
 * Says in shared memory whose code this thread is running, so that the main thread can tell while this one is blocked.
 * Only this thread writes the word, with plain stores: it is read only after it has stood still for a long time.
 */

/** A slot (28 bits) and the low bits of its generation fit one double, and so one store. */
const GENERATIONS = 2 ** 24;

/** 0 while no isolate is known to be running, as after an `await`. */
export let running: Float64Array = new Float64Array(1);

export function publishRunning(word: Float64Array): void {
  running = word;
}

export const markOf = (slot: number, generation: number): number =>
  slot * GENERATIONS + (generation & (GENERATIONS - 1));

export const slotOf = (mark: number): number => Math.floor(mark / GENERATIONS);

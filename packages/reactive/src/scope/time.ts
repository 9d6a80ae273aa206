import { invalidArgument } from '../arguments.js';

/** All that the package knows of time and chance. A host may put a virtual one in its place. */
export interface Clock {
  /** Milliseconds since some fixed moment. Never goes back. */
  now(): number;
  /** Runs `callback` once, after `delay` milliseconds. Returns what cancels it. */
  setTimer(callback: () => void, delay: number): () => void;
  /** Runs `callback` as soon as timers and I/O have had a turn. */
  defer(callback: () => void): void;
  /** From 0 up to, but not including, 1. */
  random(): number;
}

/** Timers treat a longer delay as 1 ms. */
export const MAX_DELAY = 2 ** 31 - 1;

const realClock: Clock = {
  now: () => performance.now(),
  setTimer(callback, delay) {
    const timer = setTimeout(callback, delay);
    return () => clearTimeout(timer);
  },
  defer(callback) {
    // Browsers have no setImmediate, and in Node a timer would idle for a millisecond.
    if (typeof setImmediate === 'function') setImmediate(callback);
    else setTimeout(callback);
  },
  random: () => Math.random(),
};

let findAmbient: (() => Clock | undefined) | undefined;

/** `find` is asked at each use, so each isolate of a thread may have its own clock. `undefined` means the real one. */
export function setAmbientClock(find: (() => Clock | undefined) | undefined): void {
  findAmbient = find;
}

/** The clock of the code that is running. Keep the result to compare two readings: another clock has another zero. */
export function currentClock(): Clock {
  return findAmbient?.() ?? realClock;
}

export function checkDelay(name: string, value: number): void {
  if (typeof value !== 'number' || !(value >= 0 && value <= MAX_DELAY)) {
    throw invalidArgument(name, `from 0 to ${MAX_DELAY} milliseconds`, value);
  }
}

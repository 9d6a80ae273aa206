import { afterEach } from 'vitest';
import { setAmbientClock } from '../scope/time.js';

/** Lets every promise that can settle do so. */
export const turn = () => new Promise((resolve) => setImmediate(resolve));

/** A load whose calls the test settles. */
export function manualLoad<T>(onCall?: () => void) {
  const calls: {
    signal: AbortSignal;
    progress(fraction: number): void;
    resolve(value: T): Promise<unknown>;
    reject(error: unknown): Promise<unknown>;
  }[] = [];
  const load = (request: { signal: AbortSignal; progress(fraction: number): void }) => {
    onCall?.();
    return new Promise<T>((resolve, reject) => {
      calls.push({
        ...request,
        resolve(value) {
          resolve(value);
          return turn();
        },
        reject(error) {
          reject(error);
          return turn();
        },
      });
    });
  };
  return { load, calls };
}

afterEach(() => setAmbientClock(undefined));

/** Installs a clock whose timers run when the test says so. */
export function manualClock(random = 0) {
  const timers = new Set<{ callback: () => void; delay: number }>();
  setAmbientClock(() => ({
    now: () => 0,
    random: () => random,
    defer: (callback) => void setImmediate(callback),
    setTimer(callback, delay) {
      const timer = { callback, delay };
      timers.add(timer);
      return () => void timers.delete(timer);
    },
  }));
  return {
    delays: () => [...timers].map((timer) => timer.delay),
    fire() {
      for (const timer of [...timers]) if (timers.delete(timer)) timer.callback();
      return turn();
    },
  };
}

import { performance } from 'node:perf_hooks';
import { clearTimeout, setImmediate, setTimeout } from 'node:timers';
import { MAX_DURATION } from '../limits.js';

export interface Timer {
  cancel(): void;
  /** Whether it keeps the process alive, which it does at first. */
  keepAlive(keeps: boolean): void;
}

/** All that the runtime knows of time. */
export interface Clock {
  now(): number;
  /** Runs `task` once microtasks, due timers and I/O have had their turn. */
  defer(task: () => void): void;
  /** Never fires if the delay is infinite. */
  after(delay: number, task: () => void): Timer;
}

const NEVER: Timer = { cancel() {}, keepAlive() {} };

// Taken once, so that a test's fake timers do not stop the runtime.
const real = { setImmediate, setTimeout, clearTimeout, now: performance.now.bind(performance) };

export const systemClock: Clock = {
  now: real.now,
  defer(task) {
    real.setImmediate(task);
  },
  after(delay, task) {
    if (delay === Infinity) return NEVER;
    const timeout = real.setTimeout(task, Math.min(Math.max(Math.ceil(delay), 0), MAX_DURATION));
    return {
      cancel: () => real.clearTimeout(timeout),
      keepAlive: (keeps) => void (keeps ? timeout.ref() : timeout.unref()),
    };
  },
};

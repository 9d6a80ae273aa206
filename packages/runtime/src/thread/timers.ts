import { syncBuiltinESMExports } from 'node:module';
import timers from 'node:timers';
import { runningOwner } from './owner.js';

type Schedule = (...args: unknown[]) => NodeJS.Timeout;

/** The timers that one run of an isolate has started. */
export class OwnedTimers {
  /** None once the run is over. */
  private timers: NodeJS.Timeout[] | undefined = [];
  private pruneAt = 16;

  add(timer: NodeJS.Timeout): void {
    if (this.timers === undefined) timer.unref();
    else if (this.timers.push(timer) >= this.pruneAt) {
      // Node marks a timer that has fired or been cleared. Without the mark, they would only be kept for longer.
      this.timers = this.timers.filter((kept) => !(kept as { _destroyed?: boolean })._destroyed);
      this.pruneAt = 16 + this.timers.length * 2;
    }
  }

  /** They go on firing, since a neighbour may rely on one, but they no longer keep the process alive. */
  release(): void {
    for (const timer of this.timers ?? []) timer.unref();
    this.timers = undefined;
  }
}

let isInstalled = false;

function noting(schedule: Schedule): Schedule {
  const wrapped: Schedule = (...args) => {
    const timer = schedule(...args);
    runningOwner()?.timers?.add(timer);
    return timer;
  };
  return Object.defineProperties(wrapped, Object.getOwnPropertyDescriptors(schedule));
}

/**
 * Notes which isolate starts each timer, so that one which it leaves behind does not keep the process alive for good.
 * Node cannot list a thread's timers, and an async hook would slow every promise.
 */
export function noteTimers(): void {
  if (isInstalled) return;
  isInstalled = true;
  for (const name of ['setTimeout', 'setInterval'] as const) {
    const original = timers[name];
    const wrapped = noting(original as unknown as Schedule);
    Object.assign(timers, { [name]: wrapped });
    // A test's fake timers are left in place.
    if (globalThis[name] === original) Object.assign(globalThis, { [name]: wrapped });
  }
  syncBuiltinESMExports();
}

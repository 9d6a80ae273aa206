import { syncBuiltinESMExports } from 'node:module';
import timers from 'node:timers';
import { runningOwner } from './owner.js';
import { markOf, running } from './running.js';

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

type Callback = (this: unknown, ...args: unknown[]) => unknown;

/** So that a callback which blocks the thread can be traced to its isolate. */
function marking(callback: Callback, mark: number): Callback {
  return function (...args) {
    const outer = running[0];
    running[0] = mark;
    try {
      return callback.apply(this, args);
    } finally {
      running[0] = outer;
    }
  };
}

function noting(schedule: Schedule, mayLinger: boolean): Schedule {
  const wrapped: Schedule = (...args) => {
    const owner = runningOwner();
    const channel = owner?.channel;
    if (channel !== undefined && typeof args[0] === 'function') {
      args[0] = marking(args[0] as Callback, markOf(channel.slot, channel.generation));
    }
    const timer = schedule(...args);
    if (mayLinger) owner?.timers?.add(timer);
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
  for (const name of ['setTimeout', 'setInterval', 'setImmediate'] as const) {
    const original = timers[name];
    const wrapped = noting(original as unknown as Schedule, name !== 'setImmediate');
    Object.assign(timers, { [name]: wrapped });
    // A test's fake timers are left in place.
    if (globalThis[name] === original) Object.assign(globalThis, { [name]: wrapped });
  }
  syncBuiltinESMExports();
}

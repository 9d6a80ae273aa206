import { AsyncLocalStorage, AsyncResource } from 'node:async_hooks';
import { type Clock as ReactiveClock, setAmbientClock } from '#reactive';
import type { Clock, Timer } from '../thread/clock.js';
import { runningOwner } from '../thread/owner.js';
import type { Agenda, Lane } from './agenda.js';
import type { Random } from './random.js';

/** One simulated thread's event loop, for the runtime and for `skerry/reactive` alike. */
export class VirtualClock implements Clock, ReactiveClock {
  isStopped = false;
  /** What `process.exit` does to its thread. None for the main one. */
  onExit: ((code: unknown) => void) | undefined = undefined;
  private readonly immediates: Lane;
  private readonly timers: Lane;

  constructor(
    private readonly agenda: Agenda,
    private readonly chance: Random,
  ) {
    this.immediates = agenda.createLane();
    this.timers = agenda.createLane();
  }

  now(): number {
    return this.agenda.now;
  }

  defer(task: () => void): void {
    this.agenda.add(this.immediates, this.bind(task));
  }

  after(delay: number, task: () => void): Timer {
    return this.agenda.addAfter(this.isStopped ? Infinity : delay, this.timers, this.bind(task));
  }

  setTimer(callback: () => void, delay: number): () => void {
    return this.after(delay, callback).cancel;
  }

  random(): number {
    return this.chance.next();
  }

  /** Nothing that it was given runs any more. */
  stop(): void {
    this.isStopped = true;
    this.agenda.cancelAlarms(this.timers);
  }

  /** As in Node, a task runs in the async context that scheduled it, and what it throws is that isolate's error. */
  private bind(task: () => void): () => void {
    const context = new AsyncResource('SkerryVirtualTask', { requireManualDestroy: true });
    return () => void (this.isStopped || context.runInAsyncScope(runOwned, undefined, task));
  }
}

function runOwned(task: () => void): void {
  try {
    task();
  } catch (error) {
    const owner = runningOwner();
    if (owner === undefined) throw error;
    owner.fail(error);
  }
}

/** An offloaded task has a clock, but no owner to find it by. */
export const taskClock = new AsyncLocalStorage<VirtualClock>();

/** The clock of the simulated isolate or task whose code is running. */
export function runningClock(): VirtualClock | undefined {
  const clock = runningOwner()?.host.clock ?? taskClock.getStore();
  return clock instanceof VirtualClock ? clock : undefined;
}

/** The main threads' clocks of the simulations that are open, oldest first. */
const open = new Set<VirtualClock>();

function findClock(): VirtualClock | undefined {
  return runningClock() ?? (runningOwner() === undefined ? [...open].pop() : undefined);
}

/** Gives `skerry/reactive` each isolate's own clock, and this one outside isolates. Returns what undoes that. */
export function lendToReactive(clock: VirtualClock): () => void {
  open.add(clock);
  setAmbientClock(findClock);
  return () => {
    if (open.delete(clock) && open.size === 0) setAmbientClock(undefined);
  };
}

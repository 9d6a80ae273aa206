import { systemClock } from '../thread/clock.js';
import { findUnsealed, rejectWaits } from '../thread/stall.js';
import type { Scheduler } from './scheduler.js';

/**
 * Keeps the process alive while any thread has work, and ends its systems once none has.
 *
 * No thread keeps the process alive by itself, so Node says `beforeExit` whenever the main thread has nothing to do.
 * Each other thread is then asked to answer once the same is true of it. If two such looks in a row find that no
 * thread has read a frame or taken a turn, all were idle at once and no frame was on its way. A look takes in every
 * system of the process, since the program may be waiting on one before it goes on with another.
 */

/** The pause after a look, so that a program that waits often is not slowed by the looking. */
const PAUSE = 5;

/** Each system, and how to shut it down. */
const systems = new Map<Scheduler, () => void>();
let lastLook = '';
let isLooking = false;

/** Returns the function that ends the watch. */
export function watchForIdle(scheduler: Scheduler, shutDown: () => void): () => void {
  if (systems.size === 0) process.on('beforeExit', onMainIdle);
  systems.set(scheduler, shutDown);
  return () => {
    if (systems.delete(scheduler) && systems.size === 0) process.off('beforeExit', onMainIdle);
  };
}

const mainActivity = (): string => [...systems.keys()].map(({ host }) => host.pump.activity).join();

async function onMainIdle(): Promise<void> {
  if (isLooking) return;
  isLooking = true;
  const schedulers = [...systems.keys()];
  const threads = schedulers.flatMap(({ fleet }) => [...fleet.threads.values()]);
  for (const thread of threads) thread.keepAlive(true);
  const before = mainActivity();
  const answers = await Promise.all(threads.map((thread) => thread.whenIdle().catch(() => 'dead')));
  const look = [before, ...threads.map(({ id }) => id), ...answers].join();
  const isStill = look === lastLook && mainActivity() === before && schedulers.every(({ host }) => host.pump.isAtRest);
  lastLook = isStill ? '' : look;
  if (isStill && !(await rejectHopelessWaits(schedulers))) for (const shutDown of systems.values()) shutDown();
  isLooking = false;
  for (const thread of threads) thread.keepAlive(false);
  // The timer also brings Node round to another `beforeExit`.
  systemClock.after(threads.length > 0 ? PAUSE : 0, () => {});
}

/** Returns whether there were any. The program's own go first: its error handling may well free the isolates'. */
export async function rejectHopelessWaits(schedulers: readonly Scheduler[]): Promise<boolean> {
  const threads = schedulers.flatMap(({ fleet }) => [...fleet.threads.values()]);
  const elsewhere = await Promise.all(threads.map((thread) => thread.findUnsealed().catch(() => [])));
  const unsealed = [...schedulers.flatMap(({ host }) => findUnsealed(host)), ...elsewhere.flat()];
  if (schedulers.filter(({ host }) => rejectWaits(host, unsealed) > 0).length > 0) return true;
  const rejected = await Promise.all(threads.map((thread) => thread.rejectWaits(unsealed).catch(() => 1)));
  return rejected.some((count) => count > 0);
}

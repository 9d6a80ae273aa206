import { findUnsealed, rejectWaits } from '../thread/stall.js';
import type { Scheduler } from './scheduler.js';

/** The pause after a look that found work, so that a program that waits often is not slowed by the looking. */
const PAUSE = 5;

const watches = new Set<IdleWatch>();

function onBeforeExit(): void {
  for (const watch of watches) watch.onMainIdle();
}

/**
 * Keeps the process alive while any thread has work, and ends the system once none has.
 *
 * No thread keeps the process alive by itself, so Node says `beforeExit` whenever the main thread has nothing to do.
 * Each other thread is then asked to answer once the same is true of it. If two such looks in a row find that no
 * thread has read a frame or taken a turn, all were idle at once and no frame was on its way.
 */
export class IdleWatch {
  private lastLook = '';
  private isLooking = false;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly shutDown: () => void,
  ) {
    if (watches.size === 0) process.on('beforeExit', onBeforeExit);
    watches.add(this);
  }

  close(): void {
    if (watches.delete(this) && watches.size === 0) process.off('beforeExit', onBeforeExit);
  }

  onMainIdle(): void {
    if (this.isLooking) return;
    this.isLooking = true;
    const { host, fleet } = this.scheduler;
    const threads = [...fleet.threads.values()];
    const mainActivity = host.pump.activity;
    for (const thread of threads) thread.keepAlive(true);
    void Promise.all(threads.map((thread) => thread.whenIdle().catch(() => 'dead')))
      .then(async (activities) => {
        const look = [mainActivity, ...threads.map(({ id }) => id), ...activities].join();
        const isStill = look === this.lastLook && host.pump.activity === mainActivity && host.pump.isAtRest;
        this.lastLook = isStill ? '' : look;
        if (isStill) await this.onStill();
      })
      .finally(() => {
        this.isLooking = false;
        for (const thread of threads) thread.keepAlive(false);
        // The timer also brings Node round to another `beforeExit`.
        host.clock.after(threads.length > 0 ? PAUSE : 0, () => {});
      });
  }

  /** The program's own waits are rejected first: its error handling may well free the isolates'. */
  private async onStill(): Promise<void> {
    const { host, fleet } = this.scheduler;
    const threads = [...fleet.threads.values()];
    const elsewhere = await Promise.all(threads.map((thread) => thread.findUnsealed().catch(() => [])));
    const unsealed = [...findUnsealed(host), ...elsewhere.flat()];
    if (rejectWaits(host, unsealed) > 0) return;
    const rejected = await Promise.all(threads.map((thread) => thread.rejectWaits(unsealed).catch(() => 1)));
    if (!rejected.some((count) => count > 0)) this.shutDown();
  }
}

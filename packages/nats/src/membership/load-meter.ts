import { IS_EXITED, IS_INBOX, IS_REMOTE, type Scheduler, STATUS } from '#runtime';
import type { Load } from './notice.js';

/** Measures this node without asking its threads, so a blocked one counts as busy. */
export class LoadMeter {
  private lastAt = performance.now();
  private readonly lastActive = new WeakMap<object, number>();

  constructor(private readonly scheduler: Scheduler) {}

  /** Since the last time. */
  measure(): Load {
    const { host, fleet } = this.scheduler;
    const { table, directory } = host;
    const now = performance.now();
    let worked = 0;
    for (const thread of fleet.threads.values()) {
      const active = thread.loopTime?.()?.active ?? 0;
      worked += Math.max(active - (this.lastActive.get(thread) ?? active), 0);
      this.lastActive.set(thread, active);
    }
    let isolates = 0;
    table.forEach((slot) => {
      if (!(table.words[slot + STATUS] & (IS_INBOX | IS_REMOTE | IS_EXITED))) isolates++;
    });
    const busy = Math.min(worked / Math.max(now - this.lastAt, 1) / directory.poolSize, 1);
    this.lastAt = now;
    return { busy, isolates, isLeaving: directory.isShuttingDown };
  }
}

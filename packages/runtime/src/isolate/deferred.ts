import { Queue } from '../collections/queue.js';

/** Replies and exits that came behind events, and wait until those have been handled. */
export class Deferred {
  private readonly queue = new Queue<{ readonly after: number; readonly settle: () => void }>();

  get isEmpty(): boolean {
    return this.queue.length === 0;
  }

  /** `after` counts the entries that the mailbox had queued by then. */
  add(after: number, settle: () => void): void {
    this.queue.push({ after, settle });
  }

  /** Settles those that the mailbox has been read up to, or all. */
  settle(taken: number | 'all'): void {
    const { queue } = this;
    while (queue.length > 0 && (taken === 'all' || ((queue.peek().after - taken) | 0) <= 0)) queue.shift().settle();
  }
}

import { addFailure, type Failures, throwFailures } from '../failures.js';
import { Queue } from '../queue.js';
import type { Executor } from './subscription.js';

export interface BacklogOwner {
  readonly isPaused: boolean;
  /** The backlog has become empty, or has stopped being so. */
  onBacklog(): void;
}

/** Deliveries that wait for an executor. It is given one job at a time, so order holds whatever the executor does. */
export class Backlog {
  private readonly deliveries = new Queue<() => void>();
  private readonly executor: Executor;
  private readonly owner: BacklogOwner;
  private isScheduled = false;

  constructor(executor: Executor, owner: BacklogOwner) {
    this.executor = executor;
    this.owner = owner;
  }

  get size(): number {
    return this.deliveries.size;
  }

  push(delivery: () => void): void {
    this.deliveries.push(delivery);
    if (this.size === 1) this.owner.onBacklog();
    this.schedule();
  }

  clear(): void {
    this.deliveries.clear();
  }

  schedule(): void {
    if (this.isScheduled || this.size === 0 || this.owner.isPaused) return;
    this.isScheduled = true;
    // Called with no receiver: a browser's queueMicrotask refuses any other.
    const executor = this.executor;
    try {
      executor(() => this.drain());
    } catch (error) {
      this.isScheduled = false;
      throw error;
    }
  }

  private drain(): void {
    let failures: Failures;
    // What these deliveries add waits for the executor's next turn, so a feedback loop cannot keep the thread.
    for (let left = this.size; left > 0 && this.size > 0 && !this.owner.isPaused; left--) {
      try {
        this.deliveries.shift()();
      } catch (error) {
        failures = addFailure(failures, error);
      }
    }
    this.isScheduled = false;
    if (this.size === 0) this.owner.onBacklog();
    else this.schedule();
    throwFailures(failures);
  }
}

import { Queue } from '../collections/queue.js';

export interface RestartSettings {
  readonly max: number;
  readonly within: number;
  readonly minDelay: number;
  readonly maxDelay: number;
}

/** Allows `max` restarts `within` a period, and doubles the delay with each. */
export class RestartPolicy {
  private readonly recent = new Queue<number>();

  constructor(private readonly settings: RestartSettings) {}

  /** The delay before the restart for a failure at `now`, or undefined if the budget is spent. */
  next(now: number): number | undefined {
    const { recent } = this;
    const { max, within, minDelay, maxDelay } = this.settings;
    while (recent.length > 0 && now - recent.peek() >= within) recent.shift();
    if (recent.length >= max) return undefined;
    const delay = Math.min(minDelay * 2 ** Math.min(recent.length, 40), maxDelay);
    // With no limit, the times serve only the delay, which has reached its most by now.
    if (max === Infinity && recent.length > 40) recent.shift();
    recent.push(now);
    return delay;
  }
}

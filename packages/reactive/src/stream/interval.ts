import { type Clock, checkDelay, currentClock } from '../scope/time.js';
import type { EventStream } from './event-stream.js';
import { OutboxNode } from './outbox-node.js';
import { Stream } from './stream.js';

class IntervalNode extends OutboxNode<number> {
  private readonly period: number;
  private count = 0;
  private cancelTimer: (() => void) | undefined = undefined;

  constructor(period: number) {
    super('interval');
    this.period = period;
  }

  protected tellSources(): void {
    if (!this.isWired) {
      this.cancelTimer?.();
      this.cancelTimer = undefined;
    } else if (this.cancelTimer === undefined && this.outbox.size === 0) {
      const clock = currentClock();
      this.schedule(clock, clock.now());
    }
  }

  /** Counts from when the last tick was due, so that lateness does not add up. */
  private schedule(clock: Clock, last: number): void {
    const now = clock.now();
    const due = last + this.period > now ? last + this.period : now + this.period;
    this.cancelTimer = clock.setTimer(
      () => {
        this.cancelTimer = undefined;
        if (this.isReady) this.schedule(clock, due);
        this.outbox.offer(this.count++);
        this.advanceAlone();
      },
      Math.min(due - now, this.period),
    );
  }
}

/** Emits 0, 1, 2 and so on, one each `period` milliseconds. Its timer runs only while it is wired, and waits for a slow reader. */
export function interval(period: number): EventStream<number> {
  checkDelay("interval's period", period);
  return new Stream(new IntervalNode(period));
}

import { currentClock } from '../scope/time.js';

const SLICE_MS = 4;
/** Reading the clock costs more than passing on an event. */
const STEPS_PER_READING = 16;
/** A virtual clock stands still while a loop runs, so the count of steps ends a slice too. */
const MAX_STEPS = 65_536;

/** Tells a loop that would otherwise run on, in microtasks or with no break at all, when to let timers and I/O in. */
export class TimeSlice {
  private readonly clock = currentClock();
  private steps = 0;
  private began = this.clock.now();

  /** Counts one step. */
  isSpent(): boolean {
    if (++this.steps % STEPS_PER_READING !== 0) return false;
    return this.steps >= MAX_STEPS || this.clock.now() - this.began >= SLICE_MS;
  }

  async renew(): Promise<void> {
    await new Promise<void>((resolve) => this.clock.defer(resolve));
    this.steps = 0;
    this.began = this.clock.now();
  }
}

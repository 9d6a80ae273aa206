const SLICE_MS = 4;
/** Reading the clock costs more than passing on an event. */
const STEPS_PER_READING = 16;

/** Tells a loop that would otherwise run on, in microtasks or with no break at all, when to let timers and I/O in. */
export class TimeSlice {
  private steps = 0;
  private began = performance.now();

  /** Counts one step. */
  isSpent(): boolean {
    if (++this.steps < STEPS_PER_READING) return false;
    this.steps = 0;
    return performance.now() - this.began >= SLICE_MS;
  }

  async renew(): Promise<void> {
    // Browsers have no setImmediate, and in Node a timer would idle for a millisecond.
    await new Promise((resolve) => (typeof setImmediate === 'function' ? setImmediate(resolve) : setTimeout(resolve)));
    this.began = performance.now();
  }
}

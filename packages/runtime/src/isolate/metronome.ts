import type { Timer } from '../thread/clock.js';
import type { Cell } from './cell.js';

/** Lets an isolate with a `period` handle, on each beat, what had come by then. It ticks only while mail waits. */
export class Metronome {
  private allowance = 0;
  private timer: Timer | undefined = undefined;
  private lastBeat: number;

  constructor(
    private readonly cell: Cell,
    private readonly period: number,
  ) {
    this.lastBeat = cell.host.clock.now();
  }

  get isDue(): boolean {
    return this.allowance > 0;
  }

  onStep(): void {
    if (this.allowance > 0) this.allowance--;
  }

  /** Mail is waiting. */
  arm(): void {
    const { cell, period } = this;
    // A cancelled call, or events that nothing reads, leave some allowance unused.
    if (!cell.life.hasReader) this.allowance = Math.min(this.allowance, cell.calls?.length ?? 0);
    if (this.timer !== undefined || this.allowance > 0 || (!cell.life.hasReader && !cell.calls?.length)) return;
    const now = cell.host.clock.now();
    const beat = this.lastBeat + period * Math.max(1, Math.ceil((now - this.lastBeat) / period));
    this.timer = cell.host.clock.after(beat - now, () => {
      this.timer = undefined;
      this.lastBeat = beat;
      this.allowance = ((cell.mailbox.queued - cell.mailbox.taken) | 0) + (cell.calls?.length ?? 0);
      cell.life.wake();
    });
  }

  stop(): void {
    this.timer?.cancel();
  }
}

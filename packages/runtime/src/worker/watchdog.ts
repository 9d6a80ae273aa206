import type { Clock, Timer } from '../thread/clock.js';

/** How many looks in a row must find a probe unanswered. Time in which the main thread was busy is only one look. */
const LOOKS = 8;

/** What the main thread can learn of a worker without its help. */
export interface Vitals {
  /** How long its event loop has waited for work in all. None until it has started, and once it is being ended. */
  idleTime(): number | undefined;
  /** How many probes it has answered. */
  answers(): number;
  probe(): void;
  /** The mark of the isolate that it is running, or 0. */
  running(): number;
}

/**
 * Notices that one worker is blocked. A worker that has not been idle between two looks is probed, so an idle one is
 * never woken. One that is merely busy answers when its event loop next turns. It answers in shared memory, so an
 * answer never waits for the main thread to read it.
 */
export class Watchdog {
  private timer: Timer | undefined = undefined;
  private idleTime: number | undefined = undefined;
  private probe: { readonly answers: number; readonly marks: number[] } | undefined = undefined;

  /** `onBlocked` is called once for each blockage, with what was running at each look. */
  constructor(
    private readonly clock: Clock,
    private readonly timeout: number,
    private readonly vitals: Vitals,
    private readonly onBlocked: (marks: readonly number[]) => void,
  ) {
    this.schedule();
  }

  stop(): void {
    this.timer?.cancel();
  }

  private schedule(): void {
    this.timer = this.clock.after(this.timeout / LOOKS, () => {
      this.schedule();
      this.look();
    });
    this.timer.keepAlive(false);
  }

  private look(): void {
    const { vitals, probe, idleTime: before } = this;
    this.idleTime = vitals.idleTime();
    if (this.idleTime === undefined) return;
    // Read first, so that it belongs to the blockage if the probe is still unanswered afterwards.
    const mark = vitals.running();
    const answers = vitals.answers();
    if (probe?.answers === answers) {
      if (probe.marks.length < LOOKS && probe.marks.push(mark) === LOOKS) this.onBlocked(probe.marks);
      return;
    }
    this.probe = this.idleTime === before ? { answers, marks: [] } : undefined;
    if (this.probe !== undefined) vitals.probe();
  }
}

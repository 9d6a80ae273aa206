import { keyOf } from '../channel/dead-letters.js';
import { ANSWER_TIMEOUT, DEFAULT_STOP_TIMEOUT } from '../limits.js';
import { IS_STOPPING_ITSELF, STATUS } from '../memory/slot.js';
import type { Deadline } from '../thread/backstop.js';
import type { Timer } from '../thread/clock.js';
import type { Host } from '../thread/host.js';
import { markOf, slotOf } from '../thread/running.js';
import { Kind } from '../wire/frame.js';

/** How often the scheduler is reminded of an isolate that is overdue, in case its thread blocks only later. */
const REMINDER = 1000;

/** The main thread's copies of one worker's deadlines. */
export class Deadlines {
  private readonly pending = new Map<string, { readonly at: number; readonly timer: Timer }>();

  constructor(
    private readonly host: Host,
    private readonly thread: number,
    private readonly onLostFailure: (slot: number, error: unknown) => void,
  ) {}

  receive(deadline: Deadline): void {
    const key = `${deadline.kind} ${keyOf(deadline.slot, deadline.generation)}`;
    const known = this.pending.get(key);
    // A thread that is not blocked gets the time to keep the deadline itself.
    const at = this.host.clock.now() + (deadline.delay ?? -Infinity) + ANSWER_TIMEOUT;
    if (known !== undefined && known.at <= at) return;
    known?.timer.cancel();
    this.pending.delete(key);
    if (deadline.delay !== undefined && this.isHere(deadline)) this.wait(key, deadline, at);
  }

  /** An isolate that stops itself posts its deadline only at the end of that turn, which it may never reach. */
  onBlocked(mark: number, blockedFor: number): void {
    const { table } = this.host;
    const slot = slotOf(mark);
    const generation = table.generationOf(slot);
    if (slot === 0 || markOf(slot, generation) !== mark) return;
    if (!(table.words[slot + STATUS] & IS_STOPPING_ITSELF)) return;
    this.receive({ slot, generation, kind: 'stop', delay: Math.max(DEFAULT_STOP_TIMEOUT - blockedFor, 0) });
  }

  clear(): void {
    for (const { timer } of this.pending.values()) timer.cancel();
    this.pending.clear();
  }

  private isHere({ slot, generation }: Deadline): boolean {
    this.host.table.reach(slot);
    return this.host.table.hostOf(slot, generation) === this.thread;
  }

  private wait(key: string, deadline: Deadline, at: number): void {
    const { clock } = this.host;
    // In steps, so that a long deadline is not kept for long after its isolate has gone.
    const step = Math.min(at - clock.now(), 2 * DEFAULT_STOP_TIMEOUT);
    // If it was this thread that was busy, a cancellation may be waiting, and Node reads ports only after timers.
    const timer: Timer = clock.after(step, () =>
      clock.defer(() => {
        if (this.pending.get(key)?.timer !== timer) return;
        this.pending.delete(key);
        if (!this.isHere(deadline)) return;
        if (clock.now() < at) this.wait(key, deadline, at);
        else this.enforce(key, deadline);
      }),
    );
    timer.keepAlive(false);
    this.pending.set(key, { at, timer });
  }

  private enforce(key: string, { slot, generation, kind, failure }: Deadline): void {
    const { host } = this;
    this.wait(key, { slot, generation, kind, delay: REMINDER }, host.clock.now() + REMINDER);
    if (failure !== undefined) this.onLostFailure(slot, failure);
    host.pump.interpose(() =>
      host.scheduler?.receive(this.thread, Kind.Overdue, slot, generation, Number(kind !== 'kill'), undefined),
    );
  }
}

import type { Exit } from '../api/ref.js';
import { keyOf } from '../channel/dead-letters.js';
import * as S from '../memory/slot.js';
import type { Dedication } from '../wire/frame.js';
import type { Scheduler } from './scheduler.js';

/** Why the scheduler is ending a thread: the isolates that were to be killed, and whether each was overdue. */
export type Sentence = Map<string, boolean>;

export type Place = readonly [slot: number, generation: number];

/** What a dead thread left: each of its channels is either buried, or moved to the thread that succeeds it. */
export class Estate {
  /** The thread that takes over its isolates, once one has been needed. */
  successor: number | undefined = undefined;

  constructor(
    private readonly scheduler: Scheduler,
    readonly error: unknown,
    /** Its place in the pool, or -1. */
    private readonly place: number,
    private readonly dedication: Dedication | undefined,
    private readonly sentence: Sentence | undefined,
  ) {}

  /** Returns those that were moved. Their new host must be sent `Recounted` once every thread knows of the death. */
  settle(places: readonly Place[]): Place[] {
    const { table } = this.scheduler.host;
    // Each is named before any is freed: an inbox's name has its isolate's in it.
    const names = places.map(([slot]) => this.scheduler.labels.nameOf(slot));
    const losses: (() => void)[] = [];
    const moved = places.filter(([slot, generation], index) => {
      table.raise(slot, generation, S.MOVING);
      const count = (table.countOf(slot, S.EVENTS) - table.words[slot + S.DONE]) >> S.COUNT_SHIFT;
      const letter = { to: names[index], reason: 'thread-died', count };
      if (count > 0 && !(table.words[slot + S.STATUS] & S.IS_MIRROR))
        losses.push(() => this.scheduler.reports.deadLetter(slot, generation, letter));
      const survives = this.survives(slot, generation);
      if (survives) table.move(slot, this.findSuccessor());
      else this.bury(slot, generation, names[index]);
      return survives;
    });
    // Listeners may send, and must find every channel settled.
    for (const report of losses) this.scheduler.host.pump.soon(report);
    return moved;
  }

  private survives(slot: number, generation: number): boolean {
    const { table, deadThreads, directory } = this.scheduler.host;
    const status = Atomics.load(table.words, slot + S.STATUS);
    if ((status & (S.IS_RESTARTABLE | S.IS_ENDING | S.IS_KILLED)) !== S.IS_RESTARTABLE) return false;
    if (table.flagsOf(slot, generation) & S.STOPPING) return false;
    return !directory.isShuttingDown && !deadThreads.has(table.words[slot + S.MAKER] - 1);
  }

  private findSuccessor(): number {
    const { host, fleet } = this.scheduler;
    if (this.place >= 0) this.successor = host.directory.poolThread(this.place);
    else if (this.successor === undefined) {
      this.successor = host.directory.reserveThread();
      fleet.dedicate(this.successor, this.dedication ?? { name: 'isolate', resourceLimits: undefined });
    }
    return this.successor;
  }

  private bury(slot: number, generation: number, name: string): void {
    const { host, exits } = this.scheduler;
    const { table } = host;
    table.raise(slot, generation, S.CLOSED);
    const status = table.words[slot + S.STATUS];
    if (!(status & (S.IS_INBOX | S.IS_COMPLETED | S.IS_STOPPED))) {
      const wasOverdue = this.sentence?.get(keyOf(slot, generation));
      const isKilled = wasOverdue !== undefined || status & S.IS_KILLED;
      const exit: Exit = isKilled ? { reason: 'killed' } : { reason: 'failed', error: this.error };
      const wasReady = (status & S.IS_READY) !== 0;
      exits.remember(slot, generation, { exit, wasReady, wasOverdue, wasObserved: false });
      // Its parent would report it, had that not died too.
      const isUnmourned = host.deadThreads.has(table.words[slot + S.MAKER] - 1) && !(status & S.IS_EXITED);
      if (isUnmourned && !isKilled) host.report(name, this.error, true);
    }
    exits.retire(slot, generation);
  }
}

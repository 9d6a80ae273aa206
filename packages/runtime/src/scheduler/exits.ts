import { SkerryError } from 'skerry/reactive';
import { keyOf } from '../channel/dead-letters.js';
import { Recent } from '../collections/recent.js';
import { REMEMBERED_EXITS } from '../limits.js';
import { FORGOTTEN, IS_COMPLETED, STATUS, STOPPED_SINCE } from '../memory/slot.js';
import type { Table } from '../memory/table.js';
import { type Obituary, PLAIN_STOP } from '../wire/frame.js';

interface Entry {
  readonly slot: number;
  readonly generation: number;
  readonly obituary: Obituary;
  /** For a run of plain stops: its first generation. */
  readonly since?: number;
}

/**
 * Remembers how isolates ended, for refs that ask after the fact. The two common endings need no entry: the
 * slot itself tells of plain stops, and any other ending but completion is recorded here before the slot is freed.
 */
export class Exits {
  private readonly entries: Recent<string, Entry>;

  /** By slot, oldest first. */
  private readonly runs = new Map<number, Entry[]>();

  constructor(private readonly table: Table) {
    this.entries = new Recent(REMEMBERED_EXITS, ({ slot, generation, since }) => {
      if (((generation - table.words[slot + FORGOTTEN]) | 0) > 0) table.words[slot + FORGOTTEN] = generation;
      const runs = since === undefined ? undefined : this.runs.get(slot);
      if (runs?.shift() && runs.length === 0) this.runs.delete(slot);
    });
  }

  /** Frees a slot. One that completed ends the run of plain stops before it, which is then recorded here. */
  retire(slot: number, generation: number): void {
    const { table } = this;
    table.reach(slot);
    const since = table.words[slot + STOPPED_SINCE];
    if (since !== 0 && table.words[slot + STATUS] & IS_COMPLETED) {
      const run: Entry = { slot, generation: (generation - 1) | 0, obituary: PLAIN_STOP, since };
      if (!this.runs.get(slot)?.push(run)) this.runs.set(slot, [run]);
      this.entries.add(keyOf(slot, run.generation), run);
      table.words[slot + STOPPED_SINCE] = 0;
    }
    table.free(slot);
  }

  remember(slot: number, generation: number, obituary: Obituary): void {
    this.table.reach(slot);
    this.entries.add(keyOf(slot, generation), { slot, generation, obituary });
  }

  /** Undefined if it completed. */
  recall(slot: number, generation: number): Obituary | undefined {
    const obituary = this.entries.get(keyOf(slot, generation))?.obituary;
    if (obituary !== undefined) return obituary;
    const { words } = this.table;
    if (((words[slot + FORGOTTEN] - generation) | 0) < 0) {
      const isFrom = (since = 0): boolean => since !== 0 && ((generation - since) | 0) >= 0;
      const isInRun = this.runs.get(slot)?.some((run) => isFrom(run.since) && ((run.generation - generation) | 0) >= 0);
      return isInRun || isFrom(words[slot + STOPPED_SINCE]) ? PLAIN_STOP : undefined;
    }
    const message = 'it ended so long ago that how is no longer known; read ref.exited while the isolate lives';
    const error = new SkerryError('ERR_EXIT_FORGOTTEN', message);
    return { exit: { reason: 'failed', error }, wasReady: true, wasObserved: true };
  }
}

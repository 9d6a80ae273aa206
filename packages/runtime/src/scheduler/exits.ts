import { SkerryError } from 'skerry/reactive';
import { keyOf } from '../channel/dead-letters.js';
import { Recent } from '../collections/recent.js';
import { REMEMBERED_EXITS } from '../limits.js';
import { FORGOTTEN } from '../shared/slot.js';
import type { Table } from '../shared/table.js';
import type { Obituary } from '../wire/frame.js';

interface Entry {
  readonly slot: number;
  readonly generation: number;
  readonly obituary: Obituary;
}

/**
 * Remembers how isolates ended, for refs that ask after the fact. One that completed needs no entry: any other is
 * recorded here before its slot is freed, so a freed slot with no entry had an isolate that completed.
 */
export class Exits {
  private readonly entries: Recent<string, Entry>;

  constructor(private readonly table: Table) {
    this.entries = new Recent(REMEMBERED_EXITS, ({ slot, generation }) => {
      table.words[slot + FORGOTTEN] = generation;
    });
  }

  remember(slot: number, generation: number, obituary: Obituary): void {
    this.table.reach(slot);
    this.entries.add(keyOf(slot, generation), { slot, generation, obituary });
  }

  /** Undefined if it completed. */
  recall(slot: number, generation: number): Obituary | undefined {
    const obituary = this.entries.get(keyOf(slot, generation))?.obituary;
    if (obituary !== undefined || ((this.table.words[slot + FORGOTTEN] - generation) | 0) < 0) return obituary;
    const message = 'it ended so long ago that how is no longer known; read ref.exited while the isolate lives';
    const error = new SkerryError('ERR_EXIT_FORGOTTEN', message);
    return { exit: { reason: 'failed', error }, wasReady: true, wasObserved: true };
  }
}

import { IS_INBOX, LABEL, PARENT, PARENT_GENERATION, SERIAL, STATUS } from '../memory/slot.js';
import type { Table } from '../memory/table.js';
import type { Names } from './names.js';

/** Names any channel from its slot alone, so that the scheduler can name those of a thread that is blocked or dead. */
export class Labels {
  private readonly definitions = new Map<number, string>();

  constructor(
    private readonly table: Table,
    private readonly names: Names,
  ) {}

  learn(label: number, definition: string): void {
    this.definitions.set(label, definition);
  }

  /** The slot must be in use. */
  nameOf(slot: number): string {
    const { table } = this;
    table.reach(slot);
    const { words } = table;
    const serial = words[slot + SERIAL] >>> 0;
    if (!(words[slot + STATUS] & IS_INBOX)) {
      const given = this.names.nameOf(slot, table.generationOf(slot));
      return given ?? `${this.definitions.get(words[slot + LABEL]) ?? 'isolate'}#${serial}`;
    }
    const parent = words[slot + PARENT];
    const isOwned = parent !== 0 && table.generationOf(parent) === words[slot + PARENT_GENERATION];
    return `${isOwned ? this.nameOf(parent) : 'main'}/inbox#${serial}`;
  }
}

import { SkerryError } from 'skerry/reactive';
import { keyOf } from '../channel/dead-letters.js';
import { Recent } from '../collections/recent.js';
import { REMEMBERED_EXITS } from '../limits.js';
import * as S from '../shared/slot.js';
import type { Host } from '../thread/host.js';
import { type Inquiry, Kind, type Obituary } from '../wire/frame.js';
import type { Reports } from './reports.js';

interface Entry {
  readonly slot: number;
  readonly generation: number;
  readonly obituary: Obituary;
}

/** Events that died with a thread. The scheduler does not know their channel's name until a watcher asks by it. */
interface Loss {
  readonly slot: number;
  readonly generation: number;
  readonly thread: number;
  readonly count: number;
}

/**
 * Remembers how isolates ended, for refs that ask after the fact. One that completed needs no entry: any other is
 * recorded here before its slot is freed, so a freed slot with no entry had an isolate that completed.
 */
export class Exits {
  private readonly entries: Recent<string, Entry>;
  private readonly losses = new Map<string, Loss>();

  constructor(
    private readonly host: Host,
    private readonly reports: Reports,
  ) {
    this.entries = new Recent(REMEMBERED_EXITS, ({ slot, generation }) => {
      host.table.words[slot + S.FORGOTTEN] = generation;
    });
  }

  remember(slot: number, generation: number, obituary: Obituary): void {
    this.host.table.reach(slot);
    this.entries.add(keyOf(slot, generation), { slot, generation, obituary });
  }

  answer(slot: number, generation: number, ticket: number, { watcher, name }: Inquiry): void {
    const key = keyOf(slot, generation);
    const loss = this.losses.get(key);
    if (loss !== undefined && name !== undefined) this.reportLoss(loss, name);
    let obituary = this.entries.get(key)?.obituary;
    if (obituary === undefined && ((this.host.table.words[slot + S.FORGOTTEN] - generation) | 0) >= 0) {
      const message = 'it ended so long ago that how is no longer known; read ref.exited while the isolate lives';
      const error = new SkerryError('ERR_EXIT_FORGOTTEN', message);
      obituary = { exit: { reason: 'failed', error }, wasReady: true, wasObserved: true };
    }
    // What the isolate sent last may still be waiting here to be relayed.
    this.host.postAfterInput(watcher, Kind.LateExit, slot, generation, ticket, obituary);
  }

  /** Does what a dead host can no longer do: closes the channel, counts what it held and frees its slot. */
  bury(slot: number, generation: number, thread: number, obituary: Omit<Obituary, 'wasReady' | 'wasObserved'>): void {
    const { table } = this.host;
    const { words } = table;
    table.raise(slot, generation, S.CLOSED);
    const count = (table.countOf(slot, S.EVENTS) - words[slot + S.DONE]) >> S.COUNT_SHIFT;
    if (count > 0) this.losses.set(keyOf(slot, generation), { slot, generation, thread, count });
    const status = words[slot + S.STATUS];
    if (!(status & (S.IS_INBOX | S.IS_COMPLETED))) {
      this.remember(slot, generation, { ...obituary, wasReady: (status & S.IS_READY) !== 0, wasObserved: false });
    }
    table.free(slot);
  }

  /** Reports the losses that no watcher has put a name to. */
  reportLosses(thread?: number): void {
    for (const loss of this.losses.values()) {
      if (thread === undefined || loss.thread === thread) this.reportLoss(loss, `a channel on thread ${loss.thread}`);
    }
  }

  private reportLoss({ slot, generation, count }: Loss, to: string): void {
    this.losses.delete(keyOf(slot, generation));
    this.reports.deadLetter(slot, generation, { to, reason: 'thread-died', count });
  }
}

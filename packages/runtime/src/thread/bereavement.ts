import { type CutReason, sourceCut } from '../errors.js';
import { Cell } from '../isolate/cell.js';
import type { LastCount } from '../memory/turnstile.js';
import { cellAt, mailboxAt, standInAt } from './dispatch.js';
import type { Host } from './host.js';

/** What the scheduler tells each thread about one that has died, once it has closed the channels hosted there. */
export interface DeathNotice {
  readonly thread: number;
  readonly error: unknown;
  /** Who its sources came from, and why they were cut short. */
  readonly sender: string;
  readonly reason: CutReason;
  readonly lastCount: LastCount | undefined;
  /** The slots and generations of this thread's isolates whose parents were on the dead one. */
  readonly orphans: readonly (readonly [slot: number, generation: number])[];
}

/**
 * Reads all that a dead thread sent, and returns how many frames that made. It reads the other links too: a source
 * that the dead thread opened may have been ended by another, and is then not cut short.
 */
export function readLastWords(host: Host, thread: number): number {
  host.network.catchUp();
  return host.network.drop(thread);
}

/** Ends every wait that the dead thread would have ended. `received` is what `readLastWords` returned. */
export function settleDeath(host: Host, notice: DeathNotice, received: number): void {
  const { thread, error, lastCount } = notice;
  host.deadThreads.add(thread, true);
  if (lastCount?.to === host.id && ((lastCount.frame - received) | 0) >= 0) {
    mailboxAt(host, lastCount.slot, host.table.generationOf(lastCount.slot))?.writeOff(lastCount.gate);
  }
  for (const mailbox of host.mailboxes.all())
    mailbox.cutSourcesOn(thread, () => sourceCut(notice.sender, notice.reason, error));
  host.arrivingHolds.forget(thread);
  for (const { reader } of host.mailboxes.all()) {
    if (!(reader instanceof Cell)) continue;
    reader.life.reopenHolds();
    reader.life.extras.sessions?.onThreadDeath(thread);
  }
  for (const outflow of host.outflows.all()) outflow.onThreadDeath();
  for (const watch of host.watches.all()) watch.onThreadDeath(thread);
  host.calls.onThreadDeath(thread, error);
  for (const [slot, generation] of notice.orphans)
    (cellAt(host, slot, generation) ?? standInAt(host, slot, generation))?.orphan();
  host.gateway?.onThreadDeath(thread);
}

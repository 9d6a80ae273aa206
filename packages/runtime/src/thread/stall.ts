import { stalled } from '../errors.js';
import { CLOSED, SEALED } from '../memory/slot.js';
import type { Host } from './host.js';

/** What a thread does when the whole system has nothing left to run, and yet something waits. */

const MOST_NAMES = 10;

/** The channels that this thread reads and that nobody has sealed, with those that something awaits first. */
export function findUnsealed(host: Host): string[] {
  const open = host.mailboxes
    .all()
    .filter((box) => !(host.table.flagsOf(box.slot, box.generation) & (SEALED | CLOSED)));
  const isRead = open.filter((box) => box.reader.isReading);
  return (isRead.length > 0 ? isRead : open).slice(0, MOST_NAMES).map((box) => box.name);
}

/** Rejects the waits on this thread, and returns how many there were. */
export function rejectWaits(host: Host, unsealed: readonly string[]): number {
  const error = stalled(unsealed.length > MOST_NAMES ? unsealed.slice(0, MOST_NAMES) : unsealed);
  let count = 0;
  host.pump.interpose(() => {
    for (const mailbox of host.mailboxes.all()) count += Number(mailbox.reader.rejectWait(error));
    for (const outflow of host.outflows.all()) count += outflow.rejectWaits(error);
    for (const watch of host.watches.all()) count += Number(watch.rejectWait(error));
    count += host.calls.rejectAll(error);
  });
  return count;
}

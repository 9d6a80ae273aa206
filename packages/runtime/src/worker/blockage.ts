import { SkerryError } from 'skerry/reactive';
import { quote } from '../errors.js';
import { HOST, IS_INBOX, STATUS } from '../memory/slot.js';
import type { Scheduler } from '../scheduler/scheduler.js';
import { markOf } from '../thread/running.js';

const MOST_CANDIDATES = 100;
const MOST_SHOWN = 10;
const ADVICE = "split the work with awaits on I/O or timers, or give the isolate placement: 'dedicated'";

export interface Blockage {
  readonly isolate: string;
  readonly error: SkerryError;
}

/** An isolate is blamed only if it was running at every look. Otherwise the report is the thread's, with candidates. */
export function describeBlockage(
  { host: { table }, labels }: Scheduler,
  thread: number,
  marks: readonly number[],
  timeout: number,
): Blockage {
  const seen: number[] = [];
  const others: number[] = [];
  table.forEach((slot, generation) => {
    if (table.words[slot + HOST] !== thread || table.words[slot + STATUS] & IS_INBOX) return;
    (marks.includes(markOf(slot, generation)) ? seen : others).push(slot);
  });
  const isSure = seen.length === 1 && marks.every((mark) => mark === marks[0]);
  const slots = isSure ? seen : [...seen, ...others];
  const candidates = slots.slice(0, MOST_CANDIDATES).map((slot) => labels.nameOf(slot));
  const message = isSure
    ? `${quote(candidates[0])} has blocked thread ${thread} for over ${timeout} ms`
    : `thread ${thread} has been blocked for over ${timeout} ms, ${suspicion(marks, seen.length)}; ${list(candidates, slots.length)}`;
  const error = Object.assign(new SkerryError('ERR_THREAD_BLOCKED', `${message}; ${ADVICE}`), { candidates });
  return { isolate: isSure ? candidates[0] : `thread ${thread}`, error };
}

function suspicion(marks: readonly number[], seen: number): string {
  if (seen > 0) return 'by several pieces of code in a row';
  if (marks.some((mark) => mark !== 0)) return 'by code that an ended isolate left behind';
  return 'by code that ran after an await, in an I/O callback or as a module loaded';
}

function list(names: readonly string[], count: number): string {
  if (count === 0) return 'no isolate lives there';
  const more = count > MOST_SHOWN ? ` and ${count - MOST_SHOWN} more` : '';
  return `it hosts ${names.slice(0, MOST_SHOWN).map(quote).join(', ')}${more}`;
}

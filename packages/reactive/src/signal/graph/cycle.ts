import { SkerryError } from '../../skerry-error.js';
import { context, innermostCell } from './context.js';
import { track } from './links.js';
import { BUSY, type Cell, type Consumer } from './nodes.js';

const MAX_NAMED = 20;

/**
 * The error for a read of `target`, which is BUSY.
 *
 * The reader must recover when the cycle opens, but a link to `target` would close a ring of links that keeps itself
 * wired for ever. It depends instead on what each member read on its way here: the cycle stands exactly as long as
 * those values do.
 */
export function reportCycle(target: Cell, reader: Consumer | undefined): SkerryError {
  const members: Cell[] = [];
  for (let cell = innermostCell(context.consumer); cell !== undefined && cell !== target; cell = cell.waiter)
    members.push(cell);
  members.push(target);
  members.reverse();
  for (const member of members) {
    if (reader !== undefined && member !== reader) inheritSources(member, reader);
  }
  // Such a member is refreshing old sources ahead of its run, which may not read them: the cycle is only a guess.
  if (members.some((member) => member.mustRun)) distrust(members[members.length - 1]);
  return new SkerryError(
    'ERR_CYCLE',
    `a signal depends on itself: ${describe(members)}; break the cycle, or use a computed's previous value`,
  );
}

/** Keeps the result of the running `cell` from being cached, along with all that is being computed from it. */
export function distrust(cell: Cell): void {
  cell.mustRun = true;
  context.clock++;
}

function inheritSources(member: Cell, reader: Consumer): void {
  const last = member.cursor;
  if (last === undefined) return;
  for (let link = member.firstSource; link !== undefined; link = link.nextSource) {
    if (link.source.state !== BUSY) track(link.source, reader);
    if (link === last) return;
  }
}

function describe(members: Cell[]): string {
  const names = members.slice(0, MAX_NAMED).map((cell) => cell.traits?.name ?? (cell.formula?.name || '(unnamed)'));
  if (members.length > MAX_NAMED) names.push(`${members.length - MAX_NAMED} more`);
  return [...names, names[0]].join(' -> ');
}

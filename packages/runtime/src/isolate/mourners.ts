import type { Exit } from '../api/ref.js';
import { MAIN } from '../memory/directory.js';
import * as S from '../memory/slot.js';
import { Kind, type Obituary, PLAIN_STOP } from '../wire/frame.js';
import type { Cell } from './cell.js';

/** How an isolate tells its parent, and whoever else has asked, that it is ready or has exited. */

export interface Watcher {
  readonly thread: number;
  readonly ticket: number;
  readonly wantsReady: boolean;
}

export function sendableExit({ host }: Cell, exit: Exit): Exit {
  return exit.reason === 'failed' ? { reason: 'failed', error: host.sendable(exit.error) } : exit;
}

function obituaryOf(cell: Cell, exit: Exit, wasObserved: boolean): Obituary | undefined {
  if (exit.reason === 'completed') return undefined;
  const wasReady = (cell.status & S.IS_READY) !== 0;
  if (exit.reason === 'stopped' && wasReady && !cell.extras.wasDown && !cell.extras.orders?.isOverdue)
    return PLAIN_STOP;
  return {
    exit: sendableExit(cell, exit),
    wasReady,
    wasObserved,
    wasOverdue: cell.extras.orders?.isOverdue,
    wasDown: cell.extras.wasDown,
    wasGivenUp: cell.extras.orders?.wasGivenUp,
  };
}

function tell(cell: Cell, thread: number, ticket: number, obituary: Obituary | undefined): void {
  const { slot, generation } = cell.mailbox;
  if (obituary === undefined) cell.host.signal(thread, Kind.Exit, slot, generation, ticket);
  else if (obituary === PLAIN_STOP) cell.host.signal(thread, Kind.Stopped, slot, generation, ticket);
  else cell.host.post(thread, Kind.Exit, slot, generation, ticket, obituary);
}

function tellReady({ host, mailbox }: Cell, { thread, ticket }: Watcher): void {
  host.signal(thread, Kind.Ready, mailbox.slot, mailbox.generation, ticket);
}

export function addWatcher(cell: Cell, watcher: Watcher): void {
  if (cell.state === 'exited') tell(cell, watcher.thread, watcher.ticket, obituaryOf(cell, cell.exit as Exit, true));
  else if (watcher.wantsReady && cell.status & S.IS_READY) tellReady(cell, watcher);
  else {
    const extras = cell.more();
    extras.watchers ??= [];
    extras.watchers.push(watcher);
  }
}

export function announceReady(cell: Cell): void {
  const { watchers } = cell.extras;
  cell.mark(S.IS_READY);
  if (watchers === undefined) return;
  for (const watcher of watchers) if (watcher.wantsReady) tellReady(cell, watcher);
  cell.more().watchers = watchers.filter((watcher) => !watcher.wantsReady);
}

export function announceExit(cell: Cell, exit: Exit): void {
  const { host, mailbox, parentThread, parentTicket } = cell;
  const { slot, generation } = mailbox;
  const others = cell.extras.watchers?.filter(
    ({ thread, ticket }) => thread !== parentThread || ticket !== parentTicket,
  );
  const obituary = obituaryOf(cell, exit, Boolean(others?.length) || cell.extras.hasToldCaller);
  if (obituary === PLAIN_STOP) host.table.words[slot + S.STOPPED_SINCE] ||= generation;
  // From here the scheduler counts the name as free, so it is free before anyone hears of the exit.
  cell.mark(S.IS_EXITED | (obituary === undefined ? S.IS_COMPLETED : obituary === PLAIN_STOP ? S.IS_STOPPED : 0));
  if (cell.settings.isNamed) host.post(MAIN, Kind.Unname, slot, generation, 0, mailbox.name);
  if (obituary !== undefined && obituary !== PLAIN_STOP) host.post(MAIN, Kind.Remember, slot, generation, 0, obituary);
  host.onFlagged(slot, generation);
  if (cell.hasParent) tell(cell, parentThread, parentTicket, obituary);
  else if (exit.reason === 'failed') host.report(mailbox.name, exit.error, Boolean(obituary?.wasObserved));
  if (others) for (const { thread, ticket } of others) tell(cell, thread, ticket, obituary);
  if (others) cell.more().watchers = undefined;
}

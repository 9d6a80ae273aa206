import type { Exit } from '../api/ref.js';
import { DEFAULT_STOP_TIMEOUT } from '../limits.js';
import { CLOSED, IS_STOPPING_ITSELF, STOPPING } from '../shared/slot.js';
import { markOf, running } from '../thread/running.js';
import { Kind } from '../wire/frame.js';
import { Drain } from './drain.js';
import type { Life } from './life.js';
import { Watch } from './watch.js';

const STOPPED: Exit = { reason: 'stopped' };

export function isIdle(life: Life): boolean {
  const { cell, feed, phase } = life;
  if (cell.state === 'down') return !cell.mailbox.hasBacklog && cell.calls?.first === undefined;
  if (phase === 'waiting' || phase === 'setup' || (phase === 'listening' && !feed?.isAwaited)) return false;
  if (life.underWay > 0 || life.isPausing || cell.calls?.first !== undefined) return false;
  if ((life.hasReader && cell.mailbox.hasBacklog) || feed?.isHeld || feed?.isWorking) return false;
  if (life.inboxes) for (const inbox of life.inboxes) if (inbox.isBusy) return false;
  if (life.attachments) for (const attachment of life.attachments) if (attachment.isBusy) return false;
  return true;
}

/** Closes an isolate to outsiders, if that has not happened yet, and returns its drain. */
export function drainOf(life: Life): Drain {
  if (life.drain !== undefined) return life.drain;
  const { cell } = life;
  life.standing = 'draining';
  cell.mailbox.bar(STOPPING);
  life.drain = new Drain(life, {
    isIdle: () => isIdle(life),
    answer: (hasWorked) => {
      cell.orders?.onAnswered();
      cell.tellParent(Kind.Drained, hasWorked);
    },
    shut: () => {
      cell.refusesCalls = true;
      cell.mailbox.bar(CLOSED);
    },
    done: () => {
      life.verdict ??= { reason: 'stopped' };
    },
  });
  life.enter(() => {
    for (const attachment of life.attachments ?? []) attachment.drain();
  }, undefined);
  return life.drain;
}

/**
 * Most isolates that stop themselves have nothing left to do by the end of that turn, and need no rounds or deadlines.
 * Should one block its thread first, the watchdog sees the flag; so this is only for threads that it watches.
 */
export function stopItself(life: Life): void {
  const { cell, host } = life;
  const { slot, generation } = cell.mailbox;
  if (!host.isWatched || running[0] !== markOf(slot, generation) || cell.orders !== undefined) {
    new Watch(cell.channel).stop(DEFAULT_STOP_TIMEOUT);
    return;
  }
  host.outflows.get(slot)?.flush();
  host.table.raise(slot, generation, STOPPING);
  cell.mark(IS_STOPPING_ITSELF);
  life.wantsStop = true;
  if (host.pump.current !== cell) life.wake();
}

/** At the end of the turn in which it asked to stop. */
export function settleOwnStop(life: Life): void {
  const { cell } = life;
  life.wantsStop = false;
  if (life.verdict?.reason === 'completed') return;
  const isSimple = life.firstChild === undefined && !life.attachments?.size && life.verdict === undefined;
  if (isSimple && isIdle(life) && !cell.mailbox.hasBacklog) life.verdict = STOPPED;
  else new Watch(cell.channel).stop(DEFAULT_STOP_TIMEOUT);
}

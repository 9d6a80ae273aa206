import { CLOSED, STOPPING } from '../memory/slot.js';
import { Kind } from '../wire/frame.js';
import { Drain } from './drain.js';
import type { Life } from './life.js';

export function isIdle(life: Life): boolean {
  const { cell, feed, phase } = life;
  if (cell.state === 'down') return !cell.mailbox.hasBacklog && cell.calls?.first === undefined;
  if (phase === 'waiting' || phase === 'setup' || (phase === 'listening' && !feed?.isAwaited)) return false;
  if (life.underWay > 0 || life.extras.isPausing || cell.calls?.first !== undefined) return false;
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
      cell.extras.orders?.onAnswered();
      cell.tellParent(Kind.Drained, hasWorked);
    },
    shut: () => {
      cell.more().refusesCalls = true;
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

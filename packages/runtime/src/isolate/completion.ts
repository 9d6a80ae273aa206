import { IS_KILLED } from '../memory/slot.js';
import type { Life } from './life.js';

/**
 * How an isolate ends by itself once its channel is sealed. It is called whenever the isolate comes to rest, and each
 * time goes as far down these steps as it can; whatever a step waits for wakes the isolate again.
 */
export function complete(life: Life): void {
  const { cell, feed } = life;
  if (life.phase === 'waiting' || life.phase === 'setup' || life.extras.isPausing || life.underWay > 0) return;
  // Children that restart keep its channel open, and would wait for it to end as it waits for them.
  if (cell.mailbox.isOnlyKeptOpen(life.extras.keptOpen) && !hasLiveInbox(life)) sealChildren(life);
  if (life.intake === 'open') endEvents(life);
  if (life.intake === 'ending' && !life.extras.isPausing) {
    if (feed?.isWorking) life.wakeWhen(() => !feed.isWorking);
    else life.intake = 'ended';
  }
  if (life.intake !== 'ended' || life.phase !== 'running' || cell.calls?.first !== undefined) return;
  if (hasLiveInbox(life) || life.extras.sessions?.isEmpty === false || !finishAttachments(life)) return;
  if (life.firstChild === undefined) life.verdict ??= { reason: 'completed' };
  else sealChildren(life);
}

function hasLiveInbox(life: Life): boolean {
  if (life.inboxes) for (const inbox of life.inboxes) if (inbox.keepsOwnerAlive) return true;
  return false;
}

function sealChildren(life: Life): void {
  if (life.extras.areChildrenSealed) return;
  life.more().areChildrenSealed = true;
  life.forEachChild((child) => child.channel.seal());
}

function endEvents(life: Life): void {
  const { feed } = life;
  const { mailbox, calls } = life.cell;
  const isUnwanted = mailbox.isAbandoned && life.phase === 'running';
  if (!isUnwanted && (!mailbox.isExhausted || feed?.isHeld || (calls?.first !== undefined && life.phase === 'running')))
    return;
  // Someone has closed it to kill it, and the order is on its way.
  if (life.cell.status & IS_KILLED) return;
  mailbox.close(isUnwanted ? 'no-reader' : 'sealed');
  life.intake = 'ending';
  if (feed === undefined) return;
  // The code that awaits the end must get to run before the isolate goes.
  if (feed.isAwaited) life.pause();
  life.guard(() => feed.finish());
}

function finishAttachments(life: Life): boolean {
  const { attachments } = life;
  if (!attachments?.size) return true;
  // Finite sources first: one of them may yet feed a stream that would otherwise be ended under it.
  for (const attachment of attachments) if (attachment.willEnd) return false;
  for (const attachment of attachments) {
    if (!attachment.isBusy) continue;
    life.wakeWhen(() => !attachment.isBusy);
    return false;
  }
  for (const attachment of attachments) attachment.end();
  return true;
}

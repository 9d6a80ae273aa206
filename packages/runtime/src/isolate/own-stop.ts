import type { Exit } from '../api/ref.js';
import { DEFAULT_STOP_TIMEOUT } from '../limits.js';
import { IS_STOPPING_ITSELF, STOPPING } from '../memory/slot.js';
import type { Host } from '../thread/host.js';
import { markOf, running } from '../thread/running.js';
import type { Life } from './life.js';
import { isIdle } from './stopping.js';
import { Watch } from './watch.js';

const STOPPED: Exit = { reason: 'stopped' };
/** How long an isolate that has stopped itself waits for its children to end by themselves. */
const LINGER = 5;

/** By host. One timer serves them all. */
const lingering = new WeakMap<Host, Life[]>();

/**
 * Most isolates that stop themselves have nothing left to do by the end of that turn, and need no rounds or deadlines.
 * Should one block its thread first, the watchdog sees the flag; so this is only for threads that it watches.
 */
export function stopItself(life: Life): void {
  const { cell, host } = life;
  const { slot, generation } = cell.mailbox;
  // With a verdict, this run may be past its last turn, and the order must outlive it.
  const isSettled = life.verdict !== undefined || cell.extras.orders !== undefined;
  if (!host.isWatched || running[0] !== markOf(slot, generation) || isSettled) {
    stopInFull(life);
    return;
  }
  host.outflows.get(slot)?.flush();
  host.table.raise(slot, generation, STOPPING);
  cell.mark(IS_STOPPING_ITSELF);
  life.ownStop ??= 'asked';
  if (host.pump.current !== cell) life.wake();
}

/** At the end of each turn from the one in which it asked. */
export function settleOwnStop(life: Life): void {
  // Code that runs at its end needs a deadline, and calls that are on their way are counted nowhere.
  if (life.extras.hooks?.length || life.extras.stages !== undefined || life.api !== undefined) stopInFull(life);
  else if (life.verdict?.reason === 'completed') return;
  else if (life.verdict !== undefined || life.attachments?.size || !isIdle(life) || life.cell.mailbox.hasBacklog)
    stopInFull(life);
  else if (life.firstChild === undefined) life.verdict = STOPPED;
  // Its children have often given their answers and stopped, and the word of it is on its way.
  else if (life.ownStop === 'asked') linger(life);
}

function stopInFull(life: Life): void {
  life.ownStop = undefined;
  new Watch(life.channel).stop(DEFAULT_STOP_TIMEOUT);
}

function linger(life: Life): void {
  const { host } = life;
  life.ownStop = 'lingering';
  if (lingering.get(host)?.push(life)) return;
  const lives = [life];
  lingering.set(host, lives);
  host.clock.after(LINGER, () => {
    lingering.delete(host);
    // Those that came last get their time too.
    host.clock.after(LINGER, () => {
      for (const late of lives) if (late.ownStop !== undefined && late.exit === undefined) stopInFull(late);
    });
  });
}

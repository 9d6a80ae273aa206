import { answer, isThenable } from '../call/answer.js';
import type { Mailbox } from '../channel/mailbox.js';
import { HANDLED } from '../memory/slot.js';
import type { Tracing } from '../thread/tracing.js';
import { complete } from './completion.js';
import { end } from './ending.js';
import type { Handler } from './extras.js';
import type { Life } from './life.js';
import { settleOwnStop } from './own-stop.js';

const MOST_STEPS_A_TURN = 1024;

/** What an isolate can take next, if anything. */
function nextStep(life: Life): 'call' | 'event' | undefined {
  const { cell, feed, phase } = life;
  if (life.verdict !== undefined || life.extras.isPausing || phase === 'waiting' || phase === 'setup') return undefined;
  // A `for await` body or an async step is a handler under way. A full channel downstream is not.
  const isHeld = feed?.isHeld === true;
  if (life.underWay + (isHeld && life.extras.stalls === 0 ? 1 : 0) >= cell.settings.concurrency) return undefined;
  if (cell.extras.metronome !== undefined && life.standing === 'live' && !cell.extras.metronome.isDue) return undefined;

  const { mailbox } = cell;
  const { hasReader } = life;
  const call = cell.calls?.first;
  // Events that nothing reads do not keep a call waiting: it may be the call that starts the reading.
  if (call !== undefined && (((call.after - mailbox.taken) | 0) <= 0 || !hasReader)) {
    return phase === 'listening' && !feed?.isAwaited ? undefined : 'call';
  }
  return hasReader && !mailbox.isEmpty && !isHeld && life.extras.stalls === 0 ? 'event' : undefined;
}

export const canStep = (life: Life): boolean => nextStep(life) !== undefined;

/** One turn of an isolate, in its context: handles what it can, then sees whether it is done. */
export function takeTurn(this: Life): void {
  const { cell, host } = this;
  if (this.phase === 'waiting') cell.beginIfDue();
  if (this.phase === 'setup' && this.verdict === undefined && this.feed?.isAwaited) this.becomeReady('listening');

  let step = nextStep(this);
  for (let count = 1; step !== undefined; count++) {
    // Before the handler, whose reply may bring an inspection at once.
    host.table.words[cell.mailbox.slot + HANDLED]++;
    if (host.tracing !== undefined) stepTraced(this, host.tracing, step);
    else if (step === 'event') deliver(this, cell.mailbox);
    else if (cell.calls) {
      cell.publishLoad();
      answer(this, cell.calls, cell.calls.shift());
    }
    this.activity++;
    if (this.extras.stages !== undefined) this.more().hasWorked = true;
    cell.extras.metronome?.onStep();
    step = nextStep(this);
    // The clock is read ever more rarely: a slow handler shows at once, and a fast one pays little.
    if (step !== undefined && (count & (count - 1)) === 0 && (count === MOST_STEPS_A_TURN || host.pump.shouldYield()))
      break;
  }

  cell.publishLoad();
  this.settleDeferred(step === undefined);
  cell.mailbox.offerRoom(step !== undefined);
  if (step !== undefined) this.wake();
  else rest(this);
  if (this.ownStop !== undefined) settleOwnStop(this);
  if (this.verdict !== undefined) end(this, this.verdict);
}

/** Apart from `takeTurn`, where the closures would cost every turn an allocation. */
function stepTraced(life: Life, tracing: Tracing, step: 'call' | 'event'): void {
  const { cell } = life;
  const { mailbox, calls } = cell;
  if (step === 'event') tracing.within(mailbox.nextContext, () => deliver(life, mailbox));
  else if (calls) {
    cell.publishLoad();
    const call = calls.shift();
    tracing.within(call.context, () => answer(life, calls, call));
  }
}

function rest(life: Life): void {
  const { cell } = life;
  if (life.verdict !== undefined) return;
  const hasMail = !cell.mailbox.isEmpty || cell.calls?.first !== undefined;
  if (hasMail) cell.extras.metronome?.arm();
  else if (life.extras.hasWorked && life.underWay === 0 && !life.feed?.isHeld) {
    life.more().hasWorked = false;
    life.announce('idle');
  }
  if (cell.mailbox.isSealed) complete(life);
  if (life.verdict === undefined) life.drain?.check();
}

function deliver(life: Life, mailbox: Mailbox): void {
  const event = mailbox.take();
  if (mailbox.tookFault) {
    deliverFault(life, event);
    return;
  }
  const { feed, onEvent } = life;
  const { mishaps, handlers } = life.extras;
  let pending: PromiseLike<unknown> | undefined;
  try {
    const result = handlers === undefined ? onEvent?.(event) : callAll(handlers, event);
    if (isThenable(result)) pending = result;
    if (feed?.isWired) {
      feed.push(event);
      // A `next()` has resolved, and the code that awaits it comes before the next event or call.
      if (!feed.isWired) life.pause();
    }
  } catch (error) {
    life.fail(error);
  }
  if (life.extras.mishaps !== mishaps) mailbox.fail(event, 'failed');
  else if (pending === undefined) mailbox.finish();
  else awaitHandler(life, mailbox, event, pending);
}

function callAll(handlers: readonly Handler[], event: unknown): unknown {
  const { onEvent: first } = handlers[0];
  if (handlers.length === 1) return first(event);
  const pending = handlers.map(({ onEvent }) => onEvent(event)).filter(isThenable);
  return pending.length === 0 ? undefined : Promise.all(pending);
}

function awaitHandler(life: Life, mailbox: Mailbox, event: unknown, pending: PromiseLike<unknown>): void {
  life.underWay++;
  Promise.resolve(pending).then(
    () => {
      life.underWay--;
      if (life.standing !== 'ended') mailbox.finish();
      life.wake();
    },
    (error) => {
      life.underWay--;
      if (life.standing !== 'ended') mailbox.fail(event, 'failed');
      life.fail(error);
      life.wake();
    },
  );
}

function deliverFault(life: Life, error: unknown): void {
  life.noteFault(error);
  if (life.isExpectedCut(error) && life.intake === 'open') life.intake = 'cut';
  life.guard(() => {
    for (const { onError } of life.extras.handlers ?? (life.onEvent ? [{ onError: undefined }] : [])) {
      if (onError === undefined) life.fail(error);
      else onError(error);
    }
    if (!life.feed?.isWired) return;
    life.feed.pushError(error);
    if (!life.feed.isWired) life.pause();
  });
}

import type { Exit } from '../api/ref.js';
import { isThenable } from '../call/answer.js';
import type { Reason } from '../channel/dead-letters.js';
import type { OpenSource } from '../channel/open-source.js';
import { cutFor, isAddonError, isolateExited, stopTimedOut } from '../errors.js';
import { DEFAULT_STOP_TIMEOUT } from '../limits.js';
import { isFromEarlierRun } from '../memory/ancestry.js';
import { IS_DOWN, RUN } from '../memory/slot.js';
import { Actor, type Cut } from './actor.js';
import type { Life } from './life.js';

const REASONS: Record<Exit['reason'], Reason> = {
  completed: 'sealed',
  stopped: 'no-reader',
  killed: 'killed',
  failed: 'failed',
};

function isRestartable(life: Life, exit: Exit): boolean {
  const { cell } = life;
  if (cell.settings.onFailure !== 'restart' || cell.extras.isFinal || !cell.hasParent) return false;
  if (exit.reason !== 'failed') return life.extras.isRecycled;
  // The next run would find the end of a sealed channel, and take what is left of its events for all of them.
  const isInputBroken = cell.mailbox.isSealed && life.extras.isFault(exit.error);
  return !isInputBroken && !isAddonError(exit.error);
}

/**
 * A channel that is kept open for the next run hears of a failure only if that turns out to be the last. And a next
 * run does not hear of the cuts that ending the last one made, or it would fail on them in its turn.
 */
function isBetweenRuns({ cell, host }: Life, source: OpenSource, restarts: boolean): boolean {
  return (
    (restarts && (source.quiet !== 0 || source.isTo(cell.channel))) ||
    isFromEarlierRun(host.table, cell.mailbox, source)
  );
}

/** Ends a run, in its context. The isolate exits or restarts once its children have exited and its hooks have run. */
export function end(life: Life, exit: Exit): void {
  const { cell, host } = life;
  const reason = REASONS[exit.reason];
  const restarts = isRestartable(life, exit);
  life.drain?.cancel();
  if (exit.reason !== 'killed') life.announce('stopping');
  life.exit = exit;
  const running = restarts ? cell.suspend(exit) : cell.close(exit, reason);
  if (restarts) {
    host.table.words[cell.mailbox.slot + RUN]++;
    cell.mark(IS_DOWN);
  }
  life.settleDeferred(true);

  const cut: Cut = (source) =>
    isBetweenRuns(life, source, restarts) ? undefined : cutFor(life.name, exit, host.directory.isShuttingDown);
  life.releaseHolds(cut);
  life.expire(cut, reason);
  // Only now: an attachment that is aborted ends as if it were whole.
  life.extras.controller?.abort();
  for (const call of running) call.abort(isolateExited(life.name, exit, 'the call was dropped'));
  life.extras.sessions?.close();
  life.api = life.onEvent = undefined;

  if (exit.reason === 'killed') life.forEachChild((child) => child.kill(cell.extras.orders?.isOverdue ?? false));
  else life.forEachChild((child) => child.stop(DEFAULT_STOP_TIMEOUT));
  proceed(life);
}

/** Called on each turn of an isolate whose run has ended, until that is over. */
export function proceed(life: Life): void {
  if (life.exit?.reason === 'killed') life.cell.onRunOver(life);
  else if (life.firstChild !== undefined || life.extras.epilogue !== undefined) return;
  else if (!life.extras.hooks?.length && life.phase === 'running') life.cell.onRunOver(life);
  else {
    const epilogue = new Epilogue(life);
    life.more().epilogue = epilogue;
    epilogue.enter(epilogue.begin, undefined);
  }
}

/** The owner of what the `onStop` hooks do. They may still send and call, which the run's leftover code may not. */
export class Epilogue extends Actor {
  readonly isWaiting = true;
  private cancelTimeout: (() => void) | undefined = undefined;

  constructor(private readonly life: Life) {
    super(life.cell);
  }

  wake(): void {}

  begin(): void {
    const { life, host } = this;
    this.runHooks();
    // A stop has its own deadline and a completion needs none, but a restart must not wait on a hook for ever.
    if (this.standing === 'ended' || (life.exit?.reason !== 'failed' && !life.extras.isRecycled)) return;
    const timer = host.clock.after(DEFAULT_STOP_TIMEOUT, () => {
      host.report(this.name, stopTimedOut(this.name), false);
      host.pump.soon(() => this.cell.onRunOver(life));
    });
    this.cancelTimeout = () => timer.cancel();
  }

  runLateHooks(): void {
    if (this.standing === 'ended') queueMicrotask(() => this.enter(this.runHooks, undefined));
  }

  close(): void {
    this.cancelTimeout?.();
    this.expire(() => cutFor(this.name, { reason: 'stopped' }, this.host.directory.isShuttingDown), 'exited');
    this.releaseTimers();
  }

  protected onFailure(error: unknown): void {
    const { cell, life } = this;
    if (cell.exit === undefined || cell.exit.reason === 'failed') this.host.report(this.name, error, false);
    else cell.exit = life.exit = { reason: 'failed', error };
  }

  private runHooks(): void {
    const { life } = this;
    const hooks = life.extras.hooks ?? [];
    for (let hook = hooks.pop(); hook !== undefined; hook = hooks.pop()) {
      if (life.exit?.reason === 'killed') return;
      try {
        const result = hook(life.exit as Exit);
        if (!isThenable(result)) continue;
        void Promise.resolve(result)
          .then(undefined, (error) => this.fail(error))
          .then(() => this.runHooks());
        return;
      } catch (error) {
        this.fail(error);
      }
    }
    this.cell.onRunOver(life);
  }
}

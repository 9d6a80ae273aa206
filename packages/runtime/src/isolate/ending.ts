import type { Exit } from '../api/ref.js';
import { isThenable } from '../call/answer.js';
import type { Reason } from '../channel/dead-letters.js';
import { isolateExited, quote, sourceCut } from '../errors.js';
import { DEFAULT_STOP_TIMEOUT } from '../limits.js';
import { Actor } from './actor.js';
import type { Life } from './life.js';

const REASONS: Record<Exit['reason'], Reason> = {
  completed: 'sealed',
  stopped: 'no-reader',
  killed: 'killed',
  failed: 'failed',
};

function cutFor(life: Life, exit: Exit): () => unknown {
  const sender = quote(life.name);
  if (exit.reason === 'failed') return () => sourceCut(sender, 'failed', exit.error);
  const reason = life.host.directory.isShuttingDown ? 'shutdown' : exit.reason === 'killed' ? 'killed' : 'stopped';
  return () => sourceCut(sender, reason);
}

/** Ends a run, in its context. The isolate exits once its children have, and its hooks have run. */
export function end(life: Life, exit: Exit): void {
  const { cell, extras } = life;
  const reason = REASONS[exit.reason];
  life.drain?.cancel();
  if (exit.reason !== 'killed') life.announce('stopping');
  const running = cell.close(exit, reason);
  life.settleDeferred(true);

  const cut = cutFor(life, exit);
  life.releaseHolds(cut);
  life.expire(cut, reason);
  // Only now: an attachment that is aborted ends as if it were whole.
  extras?.controller?.abort();
  for (const call of running) call.abort(isolateExited(life.name, exit, 'the call was dropped'));
  life.api = life.handler = undefined;

  if (exit.reason === 'killed') life.forEachChild((child) => child.kill(cell.isOverdue));
  else life.forEachChild((child) => child.stop(DEFAULT_STOP_TIMEOUT));
  // A failure comes with no deadline of its own. Its children may use theirs up before its hooks begin.
  if (exit.reason === 'failed') cell.setDeadline(DEFAULT_STOP_TIMEOUT * (life.firstChild ? 2 : 1));
  proceed(life);
}

/** Called on each turn of an isolate whose run has ended, until it has exited. */
export function proceed(life: Life): void {
  const { cell } = life;
  if (cell.exit?.reason === 'killed') cell.announceExit();
  else if (life.firstChild !== undefined || life.epilogue !== undefined) return;
  else if (!life.extras?.hooks?.length && life.phase === 'running') cell.announceExit();
  else {
    life.epilogue = new Epilogue(life);
    life.epilogue.enter(life.epilogue.runHooks, undefined);
  }
}

/** The owner of what the `onStop` hooks do. They may still send and call, which the run's leftover code may not. */
export class Epilogue extends Actor {
  readonly isWaiting = true;

  constructor(private readonly life: Life) {
    super(life.cell);
  }

  wake(): void {}

  runHooks(): void {
    const hooks = this.life.extras?.hooks ?? [];
    for (let hook = hooks.pop(); hook !== undefined; hook = hooks.pop()) {
      if (this.cell.exit?.reason === 'killed') return;
      try {
        const result = hook(this.cell.exit as Exit);
        if (!isThenable(result)) continue;
        void Promise.resolve(result)
          .then(undefined, (error) => this.fail(error))
          .then(() => this.runHooks());
        return;
      } catch (error) {
        this.fail(error);
      }
    }
    if (this.standing !== 'ended') this.cell.announceExit();
  }

  runLateHooks(): void {
    if (this.standing === 'ended') queueMicrotask(() => this.enter(this.runHooks, undefined));
  }

  close(): void {
    this.expire(cutFor(this.life, { reason: 'stopped' }), 'exited');
    this.releaseTimers();
  }

  protected onFailure(error: unknown): void {
    if (this.cell.exit?.reason === 'failed') this.host.report(this.name, error, false);
    else this.cell.exit = { reason: 'failed', error };
  }
}

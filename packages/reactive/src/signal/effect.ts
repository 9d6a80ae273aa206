import { checkFunction } from '../arguments.js';
import { routeError } from '../scope/route-error.js';
import { currentScope, running } from '../scope/running.js';
import { ScopeNode } from '../scope/scope.js';
import type { Subscription } from '../scope/subscription.js';
import { batch } from './batch.js';
import {
  closeBatch,
  context,
  deferFailure,
  dropSources,
  endRun,
  enqueue,
  hasChanged,
  innermostCell,
  type Reaction,
  runIfQueued,
  startRun,
  unwireWatcher,
  Watcher,
  wireWatcher,
} from './graph/index.js';

/** An effect is the scope of what its body makes, and empties that scope before each run. */
export class Effect extends ScopeNode implements Reaction {
  declare readonly watcher: Watcher;
  declare private body: (() => void | (() => void)) | undefined;
  declare private cleanup: (() => void) | undefined;

  constructor(body: () => void | (() => void)) {
    super();
    this.watcher = new Watcher(this, ++context.serial);
    this.body = body;
    this.cleanup = undefined;
  }

  react(): void {
    if (this.owner !== undefined && !settleOwners(this.owner)) return;
    if (this.watcher.isWired === false || !hasChanged(this.watcher)) return;
    this.undoLastRun();
    // A cleanup may have paused it. The links still show the change then, so it runs on resume.
    if (this.watcher.isWired === true) this.runBody();
  }

  abandon(error: Error): void {
    this.dispose();
    routeError(error, this.owner);
  }

  protected override activate(): void {
    if (this.watcher.runId === 0) {
      this.runFirst();
      return;
    }
    batch(() => {
      enqueue(this.watcher);
      wireWatcher(this.watcher);
      super.activate();
    });
  }

  protected override deactivate(isFinal: boolean): void {
    if (isFinal) return;
    batch(() => {
      unwireWatcher(this.watcher);
      super.deactivate(false);
    });
  }

  protected override release(): void {
    this.body = undefined;
    context.batchDepth++;
    try {
      unwireWatcher(this.watcher);
      dropSources(this.watcher);
      this.undoLastRun();
    } finally {
      context.batchDepth--;
    }
    closeBatch();
  }

  private runFirst(): void {
    // It has no links to wire yet.
    this.watcher.isWired = true;
    context.batchDepth++;
    try {
      this.runBody();
    } catch (error) {
      // Before the flush, or an effect that wrote its own source and then threw would run again.
      this.dispose();
      if (context.batchDepth > 1) throw error;
      deferFailure(error);
    } finally {
      context.batchDepth--;
    }
    closeBatch();
  }

  private runBody(): void {
    const { watcher, body } = this;
    const { consumer: outerConsumer, hidden } = context;
    const outerScope = running.scope;
    if (outerConsumer !== undefined) context.hidden = innermostCell(outerConsumer);
    startRun(watcher);
    context.consumer = watcher;
    running.scope = this;
    try {
      const cleanup = (body as () => unknown)();
      if (typeof cleanup === 'function') this.cleanup = cleanup as () => void;
    } catch (error) {
      context.consumer = undefined;
      running.scope = this.owner;
      routeError(error, this.owner);
    } finally {
      context.consumer = outerConsumer;
      if (outerConsumer !== undefined) context.hidden = hidden;
      running.scope = outerScope;
      endRun(watcher);
    }
    // It disposed of itself, and the rest of the body has since read signals and returned a cleanup.
    if (this.body === undefined) this.release();
  }

  /** The caller holds a batch open; errors that no handler takes wait for its end. */
  private undoLastRun(): void {
    const cleanup = this.cleanup;
    if (cleanup === undefined && this.isEmpty) return;
    const { consumer: outerConsumer, hidden } = context;
    const outerScope = running.scope;
    if (outerConsumer !== undefined) context.hidden = innermostCell(outerConsumer);
    this.cleanup = undefined;
    context.consumer = undefined;
    running.scope = this.owner;
    try {
      this.disposeOfMembers();
      if (cleanup !== undefined) this.runCleanup(cleanup);
    } catch (error) {
      deferFailure(error);
    } finally {
      context.consumer = outerConsumer;
      if (outerConsumer !== undefined) context.hidden = hidden;
      running.scope = outerScope;
    }
  }

  private disposeOfMembers(): void {
    try {
      this.clear();
    } catch (error) {
      deferFailure(error);
    }
  }

  private runCleanup(cleanup: () => void): void {
    try {
      cleanup();
    } catch (error) {
      routeError(error, this.owner);
    }
  }
}

/**
 * Runs the effects among the owners that are due, outermost first: they may dispose of what they own, which must not
 * run before that on values it was not made for. False if an owner is disposed of, though it may not have reached all
 * its members yet.
 */
export function settleOwners(owner: ScopeNode): boolean {
  for (let scope: ScopeNode | undefined = owner; scope !== undefined; scope = scope.owner) {
    // Its turn begins with this same search, which is what puts the outermost first.
    if (scope instanceof Effect) runIfQueued(scope.watcher);
    if (scope.state === 'disposed') return false;
  }
  return true;
}

/**
 * Runs `body` now, and again whenever a signal that it read has changed. Before each further run, and on disposal, the
 * effects and subscriptions that the body made are disposed of, and then the function that it returned is called.
 *
 * An error goes to the nearest handler, else to the writer, and the effect lives on. If this call itself throws,
 * nothing is left running. An effect that keeps waking itself is disposed of with `ERR_RUNAWAY` at its 100th run.
 */
export function effect(body: () => void | (() => void)): Subscription {
  checkFunction('the body of an effect', body);
  const created = new Effect(body);
  try {
    return created.start(currentScope());
  } catch (error) {
    created.dispose();
    throw error;
  }
}

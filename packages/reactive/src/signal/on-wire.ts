import { routeError } from '../scope/route-error.js';
import { currentScope, running } from '../scope/running.js';
import type { ScopeNode } from '../scope/scope.js';
import {
  type Cell,
  context,
  deferFailure,
  enqueue,
  innermostCell,
  isFrozen,
  type Reaction,
  Watcher,
  type WireHook,
} from './graph/index.js';

/**
 * Runs a signal's `onWire`. Starting is immediate, so that no event is missed. Stopping waits in the queue, so a source
 * that one run of an effect drops and takes up again is not restarted.
 */
export class OnWire implements WireHook, Reaction {
  private readonly cell: Cell;
  private readonly start: (count: number) => void | (() => void);
  private readonly stopJob: Watcher = new Watcher(this, ++context.serial);
  private isStarted = false;
  private starts = 0;
  private stop: (() => void) | undefined = undefined;
  /** Whose handlers get the errors of both halves: the scope that was current when it started. */
  private scope: ScopeNode | undefined = undefined;

  constructor(cell: Cell, start: (count: number) => void | (() => void)) {
    this.cell = cell;
    this.start = start;
  }

  private get isWanted(): boolean {
    return this.cell.isWired && !isFrozen(this.cell);
  }

  onWired(): void {
    if (this.isStarted || !this.isWanted) return;
    this.isStarted = true;
    this.scope = currentScope();
    const start = this.start;
    const stop = this.runDetached(() => start(++this.starts));
    if (typeof stop === 'function') this.stop = stop as () => void;
  }

  onUnwired(): void {
    enqueue(this.stopJob);
  }

  react(): void {
    if (!this.isStarted || this.isWanted) return;
    const stop = this.stop;
    this.isStarted = false;
    this.stop = undefined;
    if (stop !== undefined) this.runDetached(stop);
    if (!this.isStarted) this.scope = undefined;
  }

  abandon(error: Error): void {
    routeError(error, this.scope);
  }

  /** The source is shared, so it neither joins the scope of the observer that came first nor adds to its sources. */
  private runDetached(body: () => unknown): unknown {
    const { consumer: outerConsumer, hidden } = context;
    const outerScope = running.scope;
    if (outerConsumer !== undefined) context.hidden = innermostCell(outerConsumer);
    context.consumer = undefined;
    running.scope = undefined;
    try {
      return body();
    } catch (error) {
      this.report(error);
      return undefined;
    } finally {
      context.consumer = outerConsumer;
      if (outerConsumer !== undefined) context.hidden = hidden;
      running.scope = outerScope;
    }
  }

  private report(error: unknown): void {
    try {
      routeError(error, this.scope);
    } catch (unhandled) {
      deferFailure(unhandled);
    }
  }
}

import { Listener } from '../scope/listener.js';
import { routeError } from '../scope/route-error.js';
import type { SubscribeOptions } from '../scope/subscription.js';
import { batch } from './batch.js';
import { settleOwners } from './effect.js';
import {
  type Cell,
  context,
  dropSources,
  enqueue,
  hasChanged,
  isSame,
  observe,
  type Reaction,
  untracked,
  unwireWatcher,
  Watcher,
  wireWatcher,
} from './graph/index.js';

export class SignalListener<T> extends Listener<T> implements Reaction {
  private readonly cell: Cell;
  readonly watcher: Watcher = new Watcher(this, ++context.serial);
  private previous: T | undefined = undefined;
  /** What it was last given. */
  private heard: 'nothing' | 'value' | 'error' = 'nothing';

  constructor(cell: Cell, listener: (value: T, previous: T | undefined) => void, options?: SubscribeOptions) {
    super(listener, options);
    this.cell = cell;
    if (this.priority !== 0) this.watcher.rank = this;
  }

  react(): void {
    if (this.owner !== undefined && !settleOwners(this.owner)) return;
    if (this.watcher.isWired && hasChanged(this.watcher)) this.deliverLatest();
  }

  abandon(error: Error): void {
    this.dispose();
    routeError(error, this.owner);
  }

  protected activate(): void {
    batch(() => {
      if (this.watcher.runId !== 0) {
        // Its link rejoins at the back, but it keeps its place among the listeners.
        this.watcher.rank = this;
        enqueue(this.watcher);
      }
      wireWatcher(this.watcher);
      if (this.watcher.runId === 0) untracked(() => this.deliverLatest());
    });
  }

  protected deactivate(): void {
    batch(() => unwireWatcher(this.watcher));
  }

  protected override release(): void {
    super.release();
    dropSources(this.watcher);
    this.previous = undefined;
  }

  /** Marks the value as seen by those below, so that a delivery with no stop has nothing to check. */
  protected override onStopPropagation(): void {
    const cell = this.cell;
    // It has changed since this delivery began, and the newer value was not the one stopped.
    if (cell.version > this.watcher.runId) return;
    for (let link = cell.firstConsumer; link !== undefined; link = link.nextConsumer) {
      const other = link.watcher?.reaction;
      if (other instanceof SignalListener && other.priority < this.priority) link.version = cell.version;
    }
  }

  private deliverLatest(): void {
    const { cell, previous, heard } = this;
    observe(this.watcher, cell);
    if (this.state !== 'active') {
      // A formula or a wire hook paused it. With no version on record, it catches up on resume.
      if (this.watcher.firstSource !== undefined) this.watcher.firstSource.version = 0;
    } else if (cell.failure !== undefined) {
      this.heard = 'error';
      this.deliverError(cell.failure.error);
    } else if (heard !== 'value' || !this.isUnchanged()) {
      this.heard = 'value';
      this.previous = cell.value as T;
      this.deliver(this.previous, previous);
    }
  }

  /** The value may have gone away and come back, during a pause or ahead of this listener's turn. */
  private isUnchanged(): boolean {
    try {
      return isSame(this.cell, this.previous, this.cell.value);
    } catch (error) {
      routeError(error, this.owner);
      return false;
    }
  }
}

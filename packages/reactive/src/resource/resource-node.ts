import { createCell } from '../signal/create-cell.js';
import { Cell, read } from '../signal/graph/index.js';
import { SignalNode } from '../signal/signal-node.js';
import type { Loader } from './loader.js';
import type { Outcome } from './outcome.js';
import type { Resource } from './resource.js';
import { type AsyncState, checkAsyncValue, isSameState } from './state.js';

export class ResourceNode<T> extends SignalNode<AsyncState<T>> implements Resource<T> {
  private readonly loader: Loader<T>;
  /** Apart from the state, so that a load that awaits `promise` does not run again when that promise settles. */
  readonly outcomeCell: Cell;

  constructor(loader: Loader<T>) {
    super(createCell<AsyncState<T>>(undefined, () => loader.track().state, { equals: isSameState }));
    this.loader = loader;
    this.outcomeCell = new Cell(undefined, () => loader.track().outcome);
  }

  get promise(): Promise<T> {
    return (read(this.outcomeCell) as Outcome<T>).promise;
  }

  /** The pending promise, if it has been handed out. */
  get awaited(): Promise<T> | undefined {
    return this.loader.outcome.isAwaited ? this.loader.outcome.promise : undefined;
  }

  refresh(): void {
    this.loader.restart('refresh');
  }

  reload(): void {
    this.loader.restart('reload');
  }

  reset(): void {
    this.loader.reset();
  }

  set(state: AsyncState<T>): void {
    checkAsyncValue('the state of a resource', state);
    this.loader.set(state);
  }
}

import type { Exit } from '../api/ref.js';
import type { Ward } from '../supervision/ward.js';
import type { Timer } from '../thread/clock.js';
import type { Owner } from '../thread/owner.js';

export class Waiter<T> {
  isSettled = false;
  resolve!: (value: T) => void;
  reject!: (error: unknown) => void;
  readonly promise = new Promise<T>((resolve, reject) => {
    this.resolve = resolve;
    this.reject = reject;
  });

  constructor(readonly owner: Owner) {}
}

interface RemoteParent {
  onDrained(hasWorked: boolean): void;
  /** The child has exited, and its sources are about to end; or the parent has been lost. */
  onParted(): void;
}

/** What few watches use, kept apart so that the others stay small. */
export class WatchExtras {
  /** For the parent of an isolate that restarts. */
  ward: Ward | undefined = undefined;
  escalates = false;
  /** Unlike `exited`, it does not count as observing a failure. */
  onEnded: (() => void) | undefined = undefined;
  /** While its real parent is on another node, and can be reached. */
  remoteParent: RemoteParent | undefined = undefined;
  exitWaiter: Waiter<Exit> | undefined = undefined;
  readyWaiter: Waiter<void> | undefined = undefined;
  enforcement: { readonly at: number; readonly timer: Timer } | undefined = undefined;
}

/** Stands in until a watch needs its own. Never written to. */
export const NO_WATCH_EXTRAS: Readonly<WatchExtras> = new WatchExtras();

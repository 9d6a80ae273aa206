import { checkAbortSignal, checkObject, invalidArgument } from '../arguments.js';
import { SkerryError } from '../skerry-error.js';
import { Owned } from './owned.js';
import { currentScope } from './running.js';
import type { WaitOptions } from './subscription.js';
import { currentClock, MAX_DELAY } from './time.js';

export function scopeDisposed(what: string): SkerryError {
  return new SkerryError('ERR_DISPOSED', `the scope that owns ${what} was disposed of; wait in one that lives longer`);
}

/**
 * A promise that a scope owns. It rejects on its timeout, on its abort signal, and when it is disposed of unsettled.
 * A subclass watches its source between `activate` and `deactivate`, and calls `resolve` or `reject`.
 */
export abstract class Wait<T> extends Owned {
  /** How it ended. `resolve` and `reject` set it before they let go of the source. */
  protected outcome: 'pending' | 'resolved' | 'rejected' | 'timed-out' = 'pending';
  /** Names the wait in errors, as in `next()`. */
  protected readonly what: string;
  private resolvePromise!: (value: T) => void;
  private rejectPromise!: (error: unknown) => void;
  private cancelTimer: (() => void) | undefined = undefined;
  private forgetSignal: (() => void) | undefined = undefined;

  constructor(what: string) {
    super();
    this.what = what;
  }

  /** Call once. Bad options reject the promise. */
  open(options?: WaitOptions): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      this.resolvePromise = resolve;
      this.rejectPromise = reject;
      try {
        if (options !== undefined) this.arm(options);
        this.start(currentScope());
      } catch (error) {
        this.reject(error);
      }
    });
  }

  protected resolve(value: T): void {
    if (this.outcome !== 'pending') return;
    this.outcome = 'resolved';
    this.resolvePromise(value);
    this.dispose();
  }

  protected reject(error: unknown, outcome: 'rejected' | 'timed-out' = 'rejected'): void {
    if (this.outcome !== 'pending') return;
    this.outcome = outcome;
    this.rejectPromise(error);
    this.dispose();
  }

  /** An override calls this too. */
  protected override release(): void {
    this.cancelTimer?.();
    this.forgetSignal?.();
    if (this.outcome === 'pending') this.reject(scopeDisposed(this.what));
  }

  private arm(options: WaitOptions): void {
    checkObject('the options', options);
    const { signal, timeout } = options;
    if (timeout !== undefined && timeout !== Number.POSITIVE_INFINITY) {
      if (typeof timeout !== 'number' || !(timeout >= 0 && timeout <= MAX_DELAY)) {
        throw invalidArgument('timeout', `from 0 to ${MAX_DELAY} milliseconds, or Infinity`, timeout);
      }
      const message = `${this.what} had no result within ${timeout} ms; check its source, or allow more time`;
      this.cancelTimer = currentClock().setTimer(
        () => this.reject(new SkerryError('ERR_TIMEOUT', message), 'timed-out'),
        timeout,
      );
    }
    if (signal !== undefined) {
      checkAbortSignal('the signal option', signal);
      signal.throwIfAborted();
      const onAbort = (): void => this.reject(signal.reason);
      signal.addEventListener('abort', onAbort);
      this.forgetSignal = () => signal.removeEventListener('abort', onAbort);
    }
  }
}

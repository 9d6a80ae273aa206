import { checkFunction, checkObject, invalidArgument } from '../arguments.js';
import { checkDelay, currentClock } from '../scope/time.js';

export interface RetryOptions {
  /** How many attempts to make, the first included. Default 3. */
  attempts?: number;
  /** The wait after the first failure. Default 100. */
  delay?: number;
  /** Multiplies the wait after each further failure. Default 2. */
  factor?: number;
  /** Default 30,000. */
  maxDelay?: number;
  /** The share of each wait that chance may take off, from 0 to 1. Default 0.5. */
  jitter?: number;
  /** Whether to try again after attempt number `attempt`, counted from 1. Default: always. */
  when?: (error: unknown, attempt: number) => boolean;
}

/** The wait after a failed attempt, or `undefined` to give up. */
export type Backoff = (error: unknown, attempt: number) => number | undefined;

export function createBackoff(options: RetryOptions): Backoff {
  checkObject('the retry options', options);
  const { attempts = 3, delay = 100, factor = 2, maxDelay = 30_000, jitter = 0.5, when } = options;
  if (!Number.isInteger(attempts) || attempts < 1)
    throw invalidArgument('attempts', 'a whole number from 1 up', attempts);
  checkDelay('delay', delay);
  checkDelay('maxDelay', maxDelay);
  if (!Number.isFinite(factor) || factor < 1) throw invalidArgument('factor', 'a number from 1 up', factor);
  if (!Number.isFinite(jitter) || jitter < 0 || jitter > 1) throw invalidArgument('jitter', 'from 0 to 1', jitter);
  if (when !== undefined) checkFunction('when', when);
  return (error, attempt) => {
    if (attempt >= attempts || (when !== undefined && !when(error, attempt))) return undefined;
    // The power may overflow, and 0 times Infinity is NaN.
    const wait = delay === 0 ? 0 : Math.min(maxDelay, delay * factor ** (attempt - 1));
    return wait * (1 - jitter * currentClock().random());
  };
}

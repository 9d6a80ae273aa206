import { checkFunction } from '../arguments.js';
import { closeBatch, context, deferFailure, untracked } from './graph/index.js';

/**
 * Holds back effects and listeners until `body` has returned or thrown. Reads inside see the writes so far, and a
 * signal that ends where it began has not changed. It lasts up to the first `await`.
 */
export function batch<T>(body: () => T): T {
  checkFunction('the body of a batch', body);
  const depth = context.batchDepth;
  let result: T | undefined;
  context.batchDepth = depth + 1;
  try {
    result = body();
  } catch (error) {
    if (depth > 0) throw error;
    // Thrown along with the listeners' errors, so that neither hides the other.
    deferFailure(error);
  } finally {
    context.batchDepth = depth;
  }
  closeBatch();
  return result as T;
}

/** Runs `body` without making the running computed or effect depend on what it reads. */
export function untrack<T>(body: () => T): T {
  checkFunction('the body of untrack', body);
  return untracked(body);
}

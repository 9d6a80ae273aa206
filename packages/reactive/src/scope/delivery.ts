import { SkerryError } from '../skerry-error.js';
import { type RunningListener, running } from './running.js';

function runningListener(what: string): RunningListener {
  if (running.listener !== undefined) return running.listener;
  throw new SkerryError('ERR_NO_DELIVERY', `${what} was called outside a listener; call it in one, before any await`);
}

/**
 * Keeps the value that the running listener was given from the listeners of lower priority on the same stream or
 * signal. A listener on an executor runs too late for that, and gets `ERR_NO_DELIVERY`.
 */
export function stopPropagation(): void {
  runningListener('stopPropagation()').stopPropagation();
}

/** Is a newer value already waiting for the running listener? Only one on an executor can fall behind. */
export function isStale(): boolean {
  return runningListener('isStale()').isStale;
}

import { checkFunction } from '../arguments.js';
import type { ScopeNode } from './scope.js';

let globalHandler: ((error: unknown) => void) | undefined;

/**
 * Sets this thread's handler for the listener errors that no scope takes; `undefined` removes it.
 * With no handler, such an error is thrown at the writer once the other listeners have run.
 */
export function setErrorHandler(handler: ((error: unknown) => void) | undefined): void {
  if (handler !== undefined) checkFunction('the error handler', handler);
  globalHandler = handler;
}

/** Gives the error to the nearest scope's handlers, else to the global one. Throws what none of them took. */
export function routeError(error: unknown, from: ScopeNode | undefined): void {
  let pending = error;
  for (let scope = from; scope !== undefined; scope = scope.owner) {
    if (scope.errorHandlers === undefined) continue;
    let isTaken = true;
    const offered = pending;
    for (const handler of scope.errorHandlers) {
      try {
        handler(offered);
      } catch (thrown) {
        pending = thrown;
        isTaken = false;
      }
    }
    if (isTaken) return;
  }
  if (globalHandler === undefined) throw pending;
  globalHandler(pending);
}

import { routeError } from '../scope/route-error.js';
import type { ScopeNode } from '../scope/scope.js';

/** For an error that no handler took and that has no writer to go back to: the host reports it as unhandled. */
export function raiseUnhandled(error: unknown): void {
  void Promise.reject(error);
}

/** Runs the iterator's `finally`. Its readers have gone, so a failure there goes to `owner`'s handlers. */
export function returnIterator(
  iterator: Iterator<unknown> | AsyncIterator<unknown>,
  owner: ScopeNode | undefined,
): void {
  void new Promise((resolve) => resolve(iterator.return?.())).catch((error) => routeError(error, owner));
}

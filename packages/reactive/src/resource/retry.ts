import { checkAbortSignal, checkFunction } from '../arguments.js';
import { currentScope } from '../scope/running.js';
import { ScopeNode } from '../scope/scope.js';
import { currentClock } from '../scope/time.js';
import { scopeDisposed } from '../scope/wait.js';
import { createBackoff, type RetryOptions } from './backoff.js';

/**
 * Calls `body` until it succeeds, waiting longer after each failure, and rejects with the last error. An abort, or the
 * end of the current scope, rejects at once and aborts the signal given to `body`.
 */
export function retry<T>(
  body: (request: { signal: AbortSignal; attempt: number }) => T,
  options: RetryOptions & { signal?: AbortSignal } = {},
): Promise<Awaited<T>> {
  checkFunction('the function to retry', body);
  const backoff = createBackoff(options);
  const outer = options.signal;
  if (outer !== undefined) checkAbortSignal('signal', outer);
  if (outer?.aborted) return Promise.reject(outer.reason);
  const owner = currentScope();
  const life = new ScopeNode().start(owner);
  const controller = new AbortController();
  const { signal } = controller;
  const clock = currentClock();

  return new Promise((resolve, reject) => {
    let isOver = false;
    let cancelTimer: (() => void) | undefined;
    const finish = (): void => {
      isOver = true;
      cancelTimer?.();
      outer?.removeEventListener('abort', onAbort);
      life.dispose();
    };
    const cancel = (reason: unknown): void => {
      finish();
      reject(reason);
      controller.abort(reason);
    };
    const onAbort = (): void => cancel(outer?.reason);
    const run = async (attempt: number): Promise<void> => {
      try {
        const call = (): T => body({ signal, attempt });
        resolve(await (owner === undefined ? call() : owner.run(call)));
        finish();
      } catch (error) {
        if (isOver) return;
        const wait = backoff(error, attempt);
        if (wait === undefined) throw error;
        if (!isOver) cancelTimer = clock.setTimer(() => start(attempt + 1), wait);
      }
    };
    const start = (attempt: number): void => {
      run(attempt).catch((error) => {
        finish();
        reject(error);
      });
    };
    outer?.addEventListener('abort', onAbort);
    life.onDispose(() => {
      if (!isOver) cancel(scopeDisposed('a retry'));
    });
    if (!isOver) start(1);
  });
}

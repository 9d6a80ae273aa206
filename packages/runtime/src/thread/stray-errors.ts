import { runningOwner } from './owner.js';

let isInstalled = false;

/**
 * Gives an error from an isolate's timer or floating promise to that isolate. Node announces both kinds in the async
 * context that they came from.
 *
 * It wraps `process.emit` and adds no listener. A listener would switch off Node's own handling of every other error
 * in the program, and could not keep an isolate's error from the program's listeners, which often end the process.
 */
export function catchStrayErrors(): void {
  if (isInstalled) return;
  isInstalled = true;
  const emit = process.emit as (this: unknown, event: string | symbol, ...args: unknown[]) => boolean;
  process.emit = function (this: unknown, event: string | symbol, ...args: unknown[]): boolean {
    const owner = event === 'uncaughtException' || event === 'unhandledRejection' ? runningOwner() : undefined;
    if (owner === undefined) return emit.call(this, event, ...args);
    owner.fail(args[0]);
    return true;
  } as typeof process.emit;

  // The exception: Node has left a microtask's context by the time that it announces its error.
  const queue = globalThis.queueMicrotask;
  globalThis.queueMicrotask = (task): void => {
    const owner = runningOwner();
    if (owner === undefined || typeof task !== 'function') queue(task);
    else queue(() => owner.guard(task));
  };
}

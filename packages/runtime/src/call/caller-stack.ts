import { quote } from '../errors.js';

/**
 * Rejects a call with an error whose stack goes on into the code that awaits it.
 *
 * Capturing a stack at each call would cost more than the call. Instead the call's promise adopts that of an async
 * function, from which V8 can trace the chain of `await`s, so only a call that fails pays.
 */
export function rejectWithCallerStack(resolve: (outcome: unknown) => void, error: unknown, caller: string): void {
  resolve(throwFromCaller(error, caller));
}

async function throwFromCaller(error: unknown, caller: string): Promise<never> {
  // Adoption takes a microtask of its own.
  await undefined;
  await undefined;
  if (error instanceof Error && typeof error.stack === 'string') {
    const awaiting = String(new Error().stack)
      .split('\n')
      .filter((line) => line.includes('at async '));
    Reflect.set(error, 'stack', [error.stack, `    --- called from ${quote(caller)} ---`, ...awaiting].join('\n'));
  }
  throw error;
}

import { checkFunction } from '../arguments.js';

/** What a call returned or threw, as plain data. */
export type Result<T> = { readonly ok: true; readonly value: T } | { readonly ok: false; readonly error: unknown };

type Guarded<T> = [T] extends [never]
  ? Result<never>
  : 0 extends 1 & T
    ? Result<T>
    : [T] extends [PromiseLike<unknown>]
      ? Promise<Result<Awaited<T>>>
      :
          | Result<Exclude<T, PromiseLike<unknown>>>
          | (T extends PromiseLike<unknown> ? Promise<Result<Awaited<T>>> : never);

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}

/** Runs `body` and catches what it throws; if it returns a promise, so does this. An error that fails `when` is rethrown. */
function guard<T>(body: () => T, when?: (error: unknown) => boolean): Guarded<T>;
function guard(body: () => unknown, when?: (error: unknown) => boolean): Result<unknown> | Promise<Result<unknown>> {
  checkFunction('the body of a guard', body);
  if (when !== undefined) checkFunction('the test of a guard', when);
  const succeed = (value: unknown): Result<unknown> => ({ ok: true, value });
  const fail = (error: unknown): Result<unknown> => {
    if (when !== undefined && !when(error)) throw error;
    return { ok: false, error };
  };
  try {
    const value = body();
    return isThenable(value) ? Promise.resolve(value).then(succeed, fail) : succeed(value);
  } catch (error) {
    return fail(error);
  }
}

export const Result: { readonly guard: typeof guard } = Object.freeze({ guard });

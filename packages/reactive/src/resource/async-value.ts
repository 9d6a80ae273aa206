import { checkFunction } from '../arguments.js';
import { SkerryError } from '../skerry-error.js';
import { all } from './all.js';
import { match } from './match.js';
import { Result } from './result.js';
import { type AsyncState, checkAsyncValue, checkProgress, FIRST_LOAD, isSameState, toData, toError } from './state.js';

/** The state of a load. Plain data, so that it crosses threads. Value, error and loading are independent. */
export type AsyncValue<T> = AsyncState<T>;

interface AsyncValueHelpers {
  data<T>(value: T, options?: { fromCache?: boolean }): AsyncValue<T>;
  loading<T = never>(progress?: number): AsyncValue<T>;
  error<T = never>(error: unknown): AsyncValue<T>;
  readonly match: typeof match;
  readonly all: typeof all;
  /** Maps the value, even one kept from before, and leaves the rest. What `project` throws becomes an error state. */
  map<T, U>(state: AsyncValue<T>, project: (value: T) => U): AsyncValue<U>;
  /** The value, even one kept from before. With none, throws the error, or else `ERR_NO_VALUE`. */
  require<T>(state: AsyncValue<T>): T;
  /** The state without what it has kept from earlier loads. */
  dropPrevious<T>(state: AsyncValue<T>): AsyncValue<T>;
  /** Compares every field; the values by `same`, default `Object.is`. */
  equals<T>(a: AsyncValue<T>, b: AsyncValue<T>, same?: (a: T, b: T) => boolean): boolean;
  /** Runs `body` to a data or an error state. An error that fails `when` rejects instead. */
  guard<T>(body: () => T, when?: (error: unknown) => boolean): Promise<AsyncValue<Awaited<T>>>;
}

export const AsyncValue: Readonly<AsyncValueHelpers> = Object.freeze<AsyncValueHelpers>({
  match,
  all,

  data: (value, options) => toData(value, options?.fromCache === true),

  loading(progress) {
    if (progress === undefined) return FIRST_LOAD;
    checkProgress(progress);
    return { ...FIRST_LOAD, progress };
  },

  error: (error) => toError(FIRST_LOAD, error),

  map<T, U>(state: AsyncValue<T>, project: (value: T) => U): AsyncValue<U> {
    checkAsyncValue('the state to map', state);
    checkFunction('the function given to map', project);
    if (!state.hasValue) return state as AsyncValue<never>;
    try {
      return { ...state, value: project(state.value as T) };
    } catch (error) {
      return toError(FIRST_LOAD, error);
    }
  },

  require<T>(state: AsyncValue<T>): T {
    checkAsyncValue('the state', state);
    if (state.hasValue) return state.value as T;
    if (state.hasError) throw state.error;
    throw new SkerryError(
      'ERR_NO_VALUE',
      "the value is still loading; check hasValue, or await the resource's promise",
    );
  },

  dropPrevious(state) {
    checkAsyncValue('the state', state);
    if (state.isLoading) return { ...FIRST_LOAD, progress: state.progress };
    return state.status === 'error' ? toError(FIRST_LOAD, state.error) : state;
  },

  equals(a, b, same) {
    checkAsyncValue('the first state', a);
    checkAsyncValue('the second state', b);
    if (same !== undefined) checkFunction('the comparison', same);
    return isSameState(a, b, same);
  },

  async guard<T>(body: () => T, when?: (error: unknown) => boolean): Promise<AsyncValue<Awaited<T>>> {
    const result = (await Result.guard<unknown>(body, when)) as Result<Awaited<T>>;
    return result.ok ? toData(result.value) : toError(FIRST_LOAD, result.error);
  },
});

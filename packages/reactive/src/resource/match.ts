import { checkFunction } from '../arguments.js';
import { type AsyncState, checkAsyncValue } from './state.js';

interface SkipFlags {
  /** While refreshing, pick the last answer. Default true. */
  skipLoadingOnRefresh?: boolean;
  /** While reloading, pick the last answer. Default false. */
  skipLoadingOnReload?: boolean;
  /** Pick the last value, if there is one, in place of an error. Default false. */
  skipError?: boolean;
}

interface Cases<T, Data, Loading, Failed> {
  data: (value: T) => Data;
  loading: (progress: number | undefined) => Loading;
  error: (error: unknown) => Failed;
}

type Fallback<T, Other> = { else: (state: AsyncState<T>) => Other };

function pick(state: AsyncState<unknown>, flags: SkipFlags): 'data' | 'loading' | 'error' {
  const { skipLoadingOnRefresh = true, skipLoadingOnReload = false, skipError = false } = flags;
  const isSkipped = (state.isRefreshing && skipLoadingOnRefresh) || (state.isReloading && skipLoadingOnReload);
  if (state.isLoading && !isSkipped) return 'loading';
  // The error of an attempt that is being retried is not an answer yet.
  const hasFailed = state.hasError && !(state.status === 'loading' && state.isRetrying);
  if (hasFailed && !(skipError && state.hasValue)) return 'error';
  return state.hasValue ? 'data' : 'loading';
}

/** Calls the case for the state. Give all three, or any of them and `else`. */
export function match<T, Data = never, Loading = never, Failed = never, Other = never>(
  state: AsyncState<T>,
  cases: SkipFlags & Partial<Cases<T, Data, Loading, Failed>> & Fallback<T, Other>,
): Data | Loading | Failed | Other;
export function match<T, Data, Loading, Failed>(
  state: AsyncState<T>,
  cases: SkipFlags & Cases<T, Data, Loading, Failed>,
): Data | Loading | Failed;
export function match<T>(
  state: AsyncState<T>,
  cases: SkipFlags & Partial<Cases<T, unknown, unknown, unknown> & Fallback<T, unknown>>,
): unknown {
  checkAsyncValue('the state to match', state);
  // All are checked each time, so that a missing case does not wait for its state to come up.
  for (const name of ['data', 'loading', 'error'] as const) {
    checkFunction(`the ${name} case of a match, or its else,`, cases?.[name] ?? cases?.else);
  }
  const picked = pick(state, cases);
  if (picked === 'data' && cases.data) return cases.data(state.value as T);
  if (picked === 'loading' && cases.loading) return cases.loading(state.progress);
  if (picked === 'error' && cases.error) return cases.error(state.error);
  return cases.else?.(state);
}

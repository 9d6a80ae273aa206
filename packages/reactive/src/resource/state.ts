import { invalidArgument } from '../arguments.js';

/** The state of a load. Plain data, so that it crosses threads. Value, error and loading are independent. */
export type AsyncState<T> = {
  /** Tells a value of `undefined` from none. */
  readonly hasValue: boolean;
  readonly hasError: boolean;
  readonly isLoading: boolean;
  /** Loading, while the last answer still stands. */
  readonly isRefreshing: boolean;
  /** Loading, and the last answer is out of date. */
  readonly isReloading: boolean;
  /** Loading, after an attempt that failed. */
  readonly isRetrying: boolean;
  readonly isFromCache: boolean;
  /** From 0 to 1, if the running load has reported any. */
  readonly progress: number | undefined;
} & (
  | { readonly status: 'data'; readonly value: T; readonly error: undefined }
  | { readonly status: 'loading' | 'error'; readonly value: T | undefined; readonly error: unknown }
);

const FLAGS = [
  'hasValue',
  'hasError',
  'isLoading',
  'isRefreshing',
  'isReloading',
  'isRetrying',
  'isFromCache',
] as const;

const AT_REST = { isLoading: false, isRefreshing: false, isReloading: false, isRetrying: false, progress: undefined };

export const FIRST_LOAD: AsyncState<never> = Object.freeze({
  status: 'loading',
  value: undefined,
  error: undefined,
  hasValue: false,
  hasError: false,
  isFromCache: false,
  ...AT_REST,
  isLoading: true,
});

/** Goes by shape alone, which is all that a structured clone keeps. */
export function isAsyncValue(value: unknown): value is AsyncState<unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const fields = value as Record<string, unknown>;
  const isStatus = fields.status === 'data' || fields.status === 'loading' || fields.status === 'error';
  return isStatus && FLAGS.every((flag) => typeof fields[flag] === 'boolean');
}

export function checkAsyncValue(name: string, value: unknown): void {
  if (!isAsyncValue(value)) throw invalidArgument(name, 'an AsyncValue, such as AsyncValue.data(value)', value);
}

export function checkProgress(fraction: number): void {
  if (typeof fraction !== 'number' || !(fraction >= 0 && fraction <= 1)) {
    throw invalidArgument('progress', 'a number from 0 to 1', fraction);
  }
}

export function toData<T>(value: T, isFromCache = false): AsyncState<T> {
  return { status: 'data', value, error: undefined, hasValue: true, hasError: false, isFromCache, ...AT_REST };
}

/** Keeps the last value. */
export function toError<T>(previous: AsyncState<T>, error: unknown): AsyncState<T> {
  return { ...previous, ...AT_REST, status: 'error', error, hasError: true };
}

/** Keeps the last value and error. With neither, it is a first load. */
export function toReloading<T>(previous: AsyncState<T>): AsyncState<T> {
  if (!previous.hasValue && !previous.hasError) return FIRST_LOAD;
  return { ...previous, ...AT_REST, status: 'loading', isLoading: true, isReloading: true };
}

/** Keeps the status too. An answer that was out of date stays so. */
export function toRefreshing<T>(previous: AsyncState<T>): AsyncState<T> {
  if (previous.status === 'loading') return toReloading(previous);
  return { ...previous, ...AT_REST, isLoading: true, isRefreshing: true };
}

/** Keeps the status, and shows the failed attempt's error unless that status is `data`. */
export function toRetrying<T>(previous: AsyncState<T>, error: unknown): AsyncState<T> {
  const loading = previous.isLoading ? previous : toRefreshing(previous);
  if (loading.status === 'data') return { ...loading, isRetrying: true, progress: undefined };
  return { ...loading, isRetrying: true, progress: undefined, error, hasError: true };
}

export function isSameState<T>(a: AsyncState<T>, b: AsyncState<T>, same: (a: T, b: T) => boolean = Object.is): boolean {
  if (a.status !== b.status || a.progress !== b.progress || !Object.is(a.error, b.error)) return false;
  return FLAGS.every((flag) => a[flag] === b[flag]) && (!a.hasValue || same(a.value as T, b.value as T));
}

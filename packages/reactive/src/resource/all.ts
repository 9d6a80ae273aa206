import { invalidArgument } from '../arguments.js';
import { type AsyncState, checkAsyncValue } from './state.js';

type ValueOf<State> = State extends { status: 'data'; value: infer T } ? T : never;
type States = readonly AsyncState<unknown>[] | [] | Readonly<Record<string, AsyncState<unknown>>>;

/**
 * An array or an object of states as one. It is loading if any is, else it has the first error, else all the data.
 * It has a value whenever all of them have one.
 */
export function all<Parts extends States>(
  states: Parts,
): AsyncState<{ -readonly [Name in keyof Parts]: ValueOf<Parts[Name]> }>;
export function all(states: States): AsyncState<unknown> {
  if (typeof states !== 'object' || states === null || (!Array.isArray(states) && Symbol.iterator in states)) {
    throw invalidArgument('the states', 'an array or a plain object', states);
  }
  const parts: AsyncState<unknown>[] = Object.values(states);
  for (const part of parts) checkAsyncValue('each of the states', part);
  const failed = parts.find((part) => part.status === 'error') ?? parts.find((part) => part.hasError);
  const hasValue = parts.every((part) => part.hasValue);
  const loading = parts.filter((part) => part.isLoading);
  const isPending = parts.some((part) => part.status === 'loading');
  const isMeasured = loading.length > 0 && loading.every((part) => part.progress !== undefined);
  return {
    status: isPending ? 'loading' : failed ? 'error' : 'data',
    value: hasValue ? valuesOf(states) : undefined,
    error: failed?.error,
    hasValue,
    hasError: failed !== undefined,
    isFromCache: hasValue && parts.some((part) => part.isFromCache),
    isLoading: loading.length > 0,
    isRefreshing: !isPending && loading.length > 0,
    isReloading: isPending && loading.every((part) => part.isReloading || part.isRefreshing),
    isRetrying: parts.some((part) => part.isRetrying),
    progress: isMeasured ? parts.reduce((sum, part) => sum + (part.progress ?? 1), 0) / parts.length : undefined,
  } as AsyncState<unknown>;
}

function valuesOf(states: States): unknown {
  if (Array.isArray(states)) return states.map((state: AsyncState<unknown>) => state.value);
  return Object.fromEntries(Object.entries(states).map(([name, state]) => [name, state.value]));
}

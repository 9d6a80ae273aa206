import { checkFunction, checkObject, invalidArgument } from '../arguments.js';
import type { Signal } from '../signal/signal.js';
import { isSignal } from '../signal/signal-node.js';
import type { AsyncValue } from './async-value.js';
import { createBackoff, type RetryOptions } from './backoff.js';
import { Loader } from './loader.js';
import { ResourceNode } from './resource-node.js';
import { FIRST_LOAD, toData } from './state.js';

export type Load<T> = (request: {
  signal: AbortSignal;
  progress(fraction: number): void;
}) => PromiseLike<T> | AsyncIterable<T>;

/** A signal of the state of a load. Once its scope has ended it keeps its last state, and its methods do nothing. */
export interface Resource<T> extends Signal<AsyncValue<T>> {
  /**
   * The newest request's result; one that is pending passes on to the request that replaces it. Reading it is tracked,
   * so a load that awaits it first runs again when there is another result to wait for.
   */
  readonly promise: Promise<T>;
  /** Loads again now. The last answer stands meanwhile. */
  refresh(): void;
  /** Loads again now, as a change of a dependency does. The status is `loading`, and the last value is kept. */
  reload(): void;
  /** Aborts every load and forgets every answer. It loads again when it is next read. */
  reset(): void;
  /** Takes the place of the loads that are pending, unless the value is from a cache. An open stream goes on. */
  set(state: AsyncValue<T>): void;
}

export interface ResourceOptions<T> {
  /** Shown as refreshing data until the first answer, and again after a reset. */
  initial?: T;
  /** Tracked besides the signals that the load reads before its first `await`. */
  dependencies?: readonly Signal<unknown>[];
  /**
   * Which of several overlapping requests show. `latest`, the default, aborts all but the newest; `monotonic` drops an
   * answer older than the one shown; `arrival` shows each as it comes.
   */
  order?: 'latest' | 'monotonic' | 'arrival';
  /** Default: no retries. */
  retry?: RetryOptions;
}

/**
 * Calls `load` when it is first read, and keeps the answer until a signal that `load` read has changed. It belongs to
 * the current scope, whose end aborts the load.
 */
export function resource<T>(load: Load<T>, options: ResourceOptions<T> = {}): Resource<T> {
  checkFunction('the load of a resource', load);
  checkObject('the options', options);
  const { dependencies = [], order = 'latest', retry } = options;
  if (!Array.isArray(dependencies) || !dependencies.every(isSignal)) {
    throw invalidArgument('dependencies', 'an array of signals', dependencies);
  }
  if (order !== 'latest' && order !== 'monotonic' && order !== 'arrival') {
    throw invalidArgument('order', '"latest", "monotonic" or "arrival"', order);
  }
  const backoff = retry === undefined ? undefined : createBackoff(retry);
  const initial = 'initial' in options ? toData(options.initial as T) : FIRST_LOAD;
  return new ResourceNode(new Loader({ load, dependencies: [...dependencies], order, backoff, initial }));
}

import { checkAbortSignal, checkFunction, invalidArgument } from '#reactive';
import { checkKeys, checkName, checkWhole } from '#runtime';
import type { DurableOptions, PublishOptions, ReceiveOptions } from './api.js';
import type { Bounds } from './layout.js';

const LONGEST_ID = 256;
const LONGEST_DURATION = 2 ** 31 - 1;
const MOST_CONCURRENT = 4096;
const HIGHEST_LIMIT = 2 ** 40;
const DEFAULT_LIMIT = 1_048_576;
const DEFAULT_WINDOW = 120_000;
/** The server refuses a shorter one. */
const SHORTEST_WINDOW = 100;

export type ReceivePlan = Required<Omit<ReceiveOptions, 'signal'>>;

export function checkId(what: string, id: string): void {
  checkName(what, id);
  if (id.length > LONGEST_ID) throw invalidArgument(what, `at most ${LONGEST_ID} characters long`, id);
}

/** The bounds of a stream that does not exist yet. */
export function readDurableOptions<T>(options: DurableOptions<T>, timeout: number): Bounds {
  checkKeys("the durable channel's options", options, ['id', 'limit', 'duplicateWindow']);
  if (options.id !== undefined) checkFunction('the id option', options.id);
  checkWhole('limit', options.limit, 1, HIGHEST_LIMIT);
  // The server must still know an id at its last retry.
  const shortest = Math.max(SHORTEST_WINDOW, Math.ceil(2 * timeout));
  checkWhole('duplicateWindow', options.duplicateWindow, shortest, LONGEST_DURATION);
  const { limit = DEFAULT_LIMIT, duplicateWindow = Math.max(DEFAULT_WINDOW, shortest) } = options;
  return { limit, duplicateWindow };
}

export function checkPublishOptions(options: PublishOptions): void {
  checkKeys('the options of publish', options, ['id', 'signal']);
  if (options.id !== undefined) checkId('id', options.id);
  if (options.signal !== undefined) checkAbortSignal('the signal option', options.signal);
}

export function readReceiveOptions(options: ReceiveOptions): ReceivePlan {
  checkKeys('the options of receive', options, ['concurrency', 'attempts', 'minDelay', 'maxDelay', 'signal']);
  checkWhole('concurrency', options.concurrency, 1, MOST_CONCURRENT);
  checkWhole('attempts', options.attempts, 1, 1_000_000);
  checkWhole('maxDelay', options.maxDelay, 0, LONGEST_DURATION);
  checkWhole('minDelay', options.minDelay, 0, options.maxDelay ?? LONGEST_DURATION);
  if (options.signal !== undefined) checkAbortSignal('the signal option', options.signal);
  const { concurrency = 1, attempts = 10, minDelay = Math.min(1000, options.maxDelay ?? Infinity) } = options;
  return { concurrency, attempts, minDelay, maxDelay: options.maxDelay ?? Math.max(60_000, minDelay) };
}

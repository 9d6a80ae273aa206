import type { ResourceLimits } from 'node:worker_threads';
import type { WaitOptions } from 'skerry/reactive';
import { checkAbortSignal, invalidArgument } from '#reactive';
import type { MailboxOptions } from './api/channel.js';
import type { SpawnOptions } from './api/isolate.js';
import type { SystemOptions } from './api/system.js';
import * as limits from './limits.js';
import type { SlotSettings } from './shared/table.js';

/** Options are checked at the call that gave them, where the stack still points at the mistake. */

export function checkKeys(what: string, options: unknown, known: readonly string[]): void {
  if (typeof options !== 'object' || options === null) throw invalidArgument(what, 'an object', options);
  for (const key of Object.keys(options)) {
    if (!known.includes(key)) throw invalidArgument(`a key in ${what}`, `one of ${known.join(', ')}`, key);
  }
}

export function checkWhole(name: string, value: number | undefined, least: number, most: number): void {
  if (value === undefined || (Number.isInteger(value) && value >= least && value <= most)) return;
  throw invalidArgument(name, `a whole number from ${least} to ${most}`, value);
}

export function checkDuration(name: string, value: number | undefined): void {
  if (value === undefined || value === Infinity) return;
  if (typeof value === 'number' && value >= 0 && value <= limits.MAX_DURATION) return;
  throw invalidArgument(name, `from 0 to ${limits.MAX_DURATION} milliseconds, or Infinity`, value);
}

export function checkChoice(name: string, value: unknown, choices: readonly unknown[]): void {
  if (value === undefined || choices.includes(value)) return;
  throw invalidArgument(name, `one of ${choices.map((choice) => JSON.stringify(choice)).join(', ')}`, value);
}

export function checkName(what: string, name: unknown): void {
  if (typeof name !== 'string' || name === '') throw invalidArgument(what, 'a string that is not empty', name);
}

export function checkWaitOptions(options: WaitOptions): void {
  checkKeys('the options', options, ['signal', 'timeout']);
  checkDuration('timeout', options.timeout);
  if (options.signal !== undefined) checkAbortSignal('the signal option', options.signal);
}

export function readStopTimeout(options: { timeout?: number } = {}): number {
  checkKeys('the options', options, ['timeout']);
  checkDuration('timeout', options.timeout);
  return options.timeout ?? limits.DEFAULT_STOP_TIMEOUT;
}

export function checkSystemOptions(options: SystemOptions): void {
  checkKeys('the system options', options, ['threads', 'routing', 'callTimeout']);
  checkWhole('threads', options.threads, 1, limits.MAX_POOL_THREADS);
  checkChoice('routing', options.routing, ['direct', 'relay']);
  checkDuration('callTimeout', options.callTimeout);
}

export function threadsFromEnvironment(): number | undefined {
  const text = process.env.SKERRY_THREADS;
  if (text === undefined || text === '') return undefined;
  checkWhole('SKERRY_THREADS', /^\d+$/.test(text) ? Number(text) : (text as never), 1, limits.MAX_POOL_THREADS);
  return Number(text);
}

export function readMailboxOptions(options: MailboxOptions = {}, more: readonly string[] = []): SlotSettings {
  checkKeys('the mailbox options', options, ['highWaterMark', 'limit', ...more]);
  checkWhole('limit', options.limit, 1, limits.MAX_MAILBOX_LIMIT);
  checkWhole('highWaterMark', options.highWaterMark, 1, options.limit ?? limits.MAX_MAILBOX_LIMIT);
  const limit = options.limit ?? Math.max(limits.DEFAULT_MAILBOX_LIMIT, options.highWaterMark ?? 0);
  return { limit, highWaterMark: options.highWaterMark ?? Math.min(limits.DEFAULT_HIGH_WATER_MARK, limit) };
}

export interface SpawnPlan {
  readonly name: string | undefined;
  readonly placement: NonNullable<SpawnOptions['placement']>;
  readonly concurrency: number;
  /** 0 for none. */
  readonly period: number;
  readonly mailbox: SlotSettings;
  readonly resourceLimits: ResourceLimits | undefined;
}

const SPAWN_KEYS = ['name', 'placement', 'concurrency', 'period', 'mailbox', 'resourceLimits'];
const RESOURCE_KEYS = ['maxOldGenerationSizeMb', 'maxYoungGenerationSizeMb', 'codeRangeSizeMb', 'stackSizeMb'];

export function readSpawnOptions(options: SpawnOptions, poolSize: number): SpawnPlan {
  checkKeys('the spawn options', options, SPAWN_KEYS);
  const { name, placement = 'pool', concurrency = 1, period, resourceLimits } = options;
  if (name !== undefined) checkName('name', name);
  if (typeof placement === 'number') checkWhole('a placement on a pool thread', placement, 0, poolSize - 1);
  else if (!['pool', 'dedicated', 'main'].includes(placement)) {
    throw invalidArgument('placement', '"pool", "dedicated", "main" or the number of a pool thread', placement);
  }
  if (concurrency !== Infinity) checkWhole('concurrency', concurrency, 1, limits.MAX_MAILBOX_LIMIT);
  if (period !== undefined && !(typeof period === 'number' && period > 0 && period <= limits.MAX_DURATION)) {
    throw invalidArgument('period', `more than 0 and at most ${limits.MAX_DURATION} milliseconds`, period);
  }
  if (resourceLimits !== undefined) {
    if (placement !== 'dedicated') throw invalidArgument('placement', '"dedicated" with resourceLimits', placement);
    checkKeys('resourceLimits', resourceLimits, RESOURCE_KEYS);
    for (const [key, size] of Object.entries(resourceLimits)) {
      if (size !== undefined && !(Number.isFinite(size) && size > 0)) throw invalidArgument(key, 'above 0', size);
    }
  }
  const mailbox = readMailboxOptions(options.mailbox);
  return { name, placement, concurrency, period: period ?? 0, mailbox, resourceLimits };
}

export const DEFAULT_PLAN: SpawnPlan = readSpawnOptions({}, 1);

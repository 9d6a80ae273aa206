import type { ResourceLimits } from 'node:worker_threads';
import type { WaitOptions } from 'skerry/reactive';
import { checkAbortSignal, checkObject, invalidArgument } from '#reactive';
import type { MailboxOptions } from './api/channel.js';
import type { GroupOptions, RestartOptions, SpawnOptions } from './api/isolate.js';
import type { SystemOptions } from './api/system.js';
import * as limits from './limits.js';
import { DROPS_NEWEST, DROPS_OLDEST } from './memory/slot.js';
import type { SlotSettings } from './memory/table.js';
import type { Strategy } from './supervision/group.js';
import type { RestartSettings } from './supervision/restart-policy.js';
import type { RemoteBirth } from './wire/frame.js';

/** Options are checked at the call that gave them, where the stack still points at the mistake. */

export function checkKeys(what: string, options: unknown, known: readonly string[]): void {
  checkObject(what, options);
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
  checkKeys('the system options', options, ['threads', 'routing', 'callTimeout', 'blockedTimeout', 'offloadLimit']);
  checkWhole('offloadLimit', options.offloadLimit, 0, limits.MAX_OFFLOAD_LIMIT);
  checkWhole('threads', options.threads, 1, limits.MAX_POOL_THREADS);
  checkChoice('routing', options.routing, ['direct', 'relay']);
  checkDuration('callTimeout', options.callTimeout);
  checkDuration('blockedTimeout', options.blockedTimeout);
  if (options.blockedTimeout === 0) throw invalidArgument('blockedTimeout', 'above 0, or Infinity for no reports', 0);
}

export function threadsFromEnvironment(): number | undefined {
  const text = process.env.SKERRY_THREADS;
  if (text === undefined || text === '') return undefined;
  checkWhole('SKERRY_THREADS', /^\d+$/.test(text) ? Number(text) : (text as never), 1, limits.MAX_POOL_THREADS);
  return Number(text);
}

const OVERFLOW = { throw: 0, 'drop-newest': DROPS_NEWEST, 'drop-oldest': DROPS_OLDEST };

export function readMailboxOptions(options: MailboxOptions = {}, more: readonly string[] = []): SlotSettings {
  checkKeys('the mailbox options', options, ['highWaterMark', 'limit', 'overflow', ...more]);
  checkChoice('overflow', options.overflow, Object.keys(OVERFLOW));
  checkWhole('limit', options.limit, 1, limits.MAX_MAILBOX_LIMIT);
  checkWhole('highWaterMark', options.highWaterMark, 1, options.limit ?? limits.MAX_MAILBOX_LIMIT);
  const limit = options.limit ?? Math.max(limits.DEFAULT_MAILBOX_LIMIT, options.highWaterMark ?? 0);
  const highWaterMark = options.highWaterMark ?? Math.min(limits.DEFAULT_HIGH_WATER_MARK, limit);
  return { limit, highWaterMark, overflow: OVERFLOW[options.overflow ?? 'throw'] };
}

export interface SpawnPlan {
  readonly name: string | undefined;
  /** A name that is not registered. */
  readonly title?: string;
  /** From its parent's node, so that both nodes know it by one name. */
  readonly serial?: number;
  readonly placement: NonNullable<SpawnOptions['placement']> | 'here';
  readonly concurrency: number;
  /** 0 for none. */
  readonly period: number;
  readonly mailbox: SlotSettings;
  readonly onFailure: NonNullable<SpawnOptions['onFailure']>;
  readonly restart: RestartSettings;
  readonly resourceLimits: ResourceLimits | undefined;
  /** For an isolate that is to run on a node of a cluster. */
  readonly remote?: Pick<RemoteBirth, 'node' | 'member' | 'options'>;
}

const MEMBER_KEYS = ['name', 'placement', 'concurrency', 'period', 'mailbox', 'resourceLimits'];
const SPAWN_KEYS = [...MEMBER_KEYS, 'onFailure', 'restart'];
const RESOURCE_KEYS = ['maxOldGenerationSizeMb', 'maxYoungGenerationSizeMb', 'codeRangeSizeMb', 'stackSizeMb'];

function readRestartOptions(options: RestartOptions | undefined): RestartSettings {
  const defaults = limits.DEFAULT_RESTART;
  if (options === undefined) return defaults;
  checkKeys('restart', options, Object.keys(defaults));
  if (options.max !== Infinity) checkWhole('restart.max', options.max, 0, 1_000_000);
  for (const key of ['within', 'minDelay', 'maxDelay'] as const) checkDuration(`restart.${key}`, options[key]);
  const { max = defaults.max, within = defaults.within } = options;
  const minDelay = options.minDelay ?? Math.min(defaults.minDelay, options.maxDelay ?? Infinity);
  const maxDelay = options.maxDelay ?? Math.max(defaults.maxDelay, minDelay);
  if (minDelay === Infinity || minDelay > maxDelay)
    throw invalidArgument('restart.minDelay', 'finite, and at most maxDelay', minDelay);
  return { max, within, minDelay, maxDelay };
}

export function readGroupOptions(options: GroupOptions): { strategy: Strategy; restart: RestartSettings } {
  checkKeys('the group options', options, ['strategy', 'restart']);
  checkChoice('strategy', options.strategy ?? null, ['one-for-all', 'rest-for-one']);
  return { strategy: options.strategy, restart: readRestartOptions(options.restart) };
}

export function readMemberOptions(options: SpawnOptions | undefined, poolSize: number): SpawnPlan {
  if (options !== undefined) checkKeys("the options of a group's member", options, MEMBER_KEYS);
  return readSpawnOptions({ ...options, onFailure: 'restart' }, poolSize);
}

export function readSpawnOptions(options: SpawnOptions, poolSize: number, more?: readonly string[]): SpawnPlan {
  checkKeys('the spawn options', options, more ? [...SPAWN_KEYS, ...more] : SPAWN_KEYS);
  if (options.node !== undefined) return readRemoteOptions(options);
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
  const { onFailure = 'stop' } = options;
  checkChoice('onFailure', onFailure, ['stop', 'resume', 'restart', 'escalate']);
  if (options.restart !== undefined && onFailure !== 'restart') {
    throw invalidArgument('onFailure', '"restart" with the restart option', onFailure);
  }
  const restart = readRestartOptions(options.restart);
  const mailbox = readMailboxOptions(options.mailbox);
  return { name, placement, concurrency, period: period ?? 0, mailbox, onFailure, restart, resourceLimits };
}

/** The node that runs it checks them again, against its own pool. */
function readRemoteOptions(given: SpawnOptions): SpawnPlan {
  const { node } = given;
  checkName('node', node);
  const options: SpawnOptions = Object.fromEntries(Object.entries(given).filter(([key]) => SPAWN_KEYS.includes(key)));
  return {
    ...readSpawnOptions(options, limits.MAX_POOL_THREADS),
    remote: { node: node as string, member: 0, options },
  };
}

export const DEFAULT_PLAN: SpawnPlan = readSpawnOptions({}, 1);

import { SkerryError } from 'skerry/reactive';
import { checkFunction } from '#reactive';
import { messageOf } from '../../runtime/src/errors.js';
import { checkKeys, checkWhole } from '../../runtime/src/options.js';
import type { SeedOptions, TestSystem, TestSystemOptions } from './api.js';
import { OPTION_KEYS, seedFromEnvironment, TestSystemHandle } from './test-system.js';

const MOST_SEEDS = 1_000_000;

async function trySeed(test: (system: TestSystem) => unknown, options: TestSystemOptions): Promise<void> {
  const { system, simulation, driver } = TestSystemHandle.open(options);
  let unwatch = (): void => {};
  try {
    try {
      await new Promise((resolve, reject) => {
        unwatch = driver.watch('patient', (code, why) => reject(new SkerryError(code, `the test cannot end: ${why}`)));
        Promise.resolve(test(system)).then(resolve, reject);
      });
    } finally {
      unwatch();
      await system.shutdown();
    }
    if (simulation.unobservedFailure !== undefined) throw new Error(simulation.unobservedFailure);
  } catch (cause) {
    const { seed } = system;
    const message = `seed ${seed} failed; replay it with SKERRY_SEED=${seed} or { seed: ${seed} }: ${messageOf(cause)}`;
    throw Object.assign(new SkerryError('ERR_SEED_FAILED', message, { cause }), { seed });
  }
}

/**
 * Runs `test` with a new system for each seed, and shuts that down. At the first seed for which it throws, or a failure
 * goes unobserved, rejects with `ERR_SEED_FAILED`, which has the `seed` and the `cause`.
 */
export async function trySeeds(test: (system: TestSystem) => unknown, options: SeedOptions = {}): Promise<void> {
  checkFunction('the test', test);
  checkKeys('the options of trySeeds', options, [...OPTION_KEYS, 'seeds']);
  const { seeds = 100, seed: only = seedFromEnvironment(), ...rest } = options;
  checkWhole('seeds', seeds, 1, MOST_SEEDS);
  if (only !== undefined) await trySeed(test, { ...rest, seed: only });
  else for (let seed = 1; seed <= seeds; seed++) await trySeed(test, { ...rest, seed });
}

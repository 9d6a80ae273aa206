import { checkKeys } from '../../runtime/src/options.js';
import type { TestSystem, TestSystemOptions } from './api.js';
import { OPTION_KEYS, TestSystemHandle } from './test-system.js';

/** Makes a system that runs the real runtime on this thread, in virtual time and in an order that the seed decides. */
export function createTestSystem(options: TestSystemOptions = {}): TestSystem {
  checkKeys('the options of a test system', options, OPTION_KEYS);
  return TestSystemHandle.open(options).system;
}

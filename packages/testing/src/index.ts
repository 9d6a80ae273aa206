// Using only a part of the runtime would make the build split it, and every thread would load one more file.
import '../../runtime/src/index.js';

export type { Probe, SeedOptions, TestSystem, TestSystemOptions } from './api.js';
export { createTestSystem } from './create-test-system.js';
export { trySeeds } from './try-seeds.js';

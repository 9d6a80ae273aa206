export { AsyncValue } from './async-value.js';
export type { RetryOptions } from './backoff.js';
export { family } from './family.js';
export { type Resource, type ResourceOptions, resource } from './resource.js';
export { Result } from './result.js';
export { retry } from './retry.js';

export { AsyncValue } from './async-value.js';
export { Result } from './result.js';

export { batch, untrack } from './batch.js';
export { effect } from './effect.js';
export type { Signal, SignalOptions, WritableSignal } from './signal.js';
export { computed } from './signal-node.js';
export { signal } from './writable.js';

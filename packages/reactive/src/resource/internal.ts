// What the runtime needs to build states of its own, and to key things as `family` does.

export { canonicalKey } from './canonical-key.js';
export { isAsyncValue, toError, toRefreshing, toReloading } from './state.js';

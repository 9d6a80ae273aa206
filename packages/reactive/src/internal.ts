// What the runtime needs beyond the public API. It is imported as `#reactive`, which users cannot reach.

export { checkAbortSignal, checkFunction, checkObject, invalidArgument } from './arguments.js';
export { isList, ListFeed } from './list/internal.js';
export { canonicalKey, isAsyncValue, toError, toRefreshing, toReloading } from './resource/internal.js';
export { setAmbientScope } from './scope/running.js';
export { createRootScope } from './scope/scope.js';
export { type Clock, setAmbientClock } from './scope/time.js';
export { observedGraph } from './signal/observed-graph.js';
export { isSignal } from './signal/signal-node.js';
export { Feed, type FeedHooks } from './stream/feed.js';
export { hold, isBoundToEnd, isBusy, isFedBy } from './stream/flow.js';
export { isStream } from './stream/stream.js';

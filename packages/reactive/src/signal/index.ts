import './switch-list.js';

export { batch, untrack } from './batch.js';
export { bind } from './bind.js';
export { type DepSignal, dep } from './dep.js';
export { type DirtyView, dirtyView } from './dirty-view.js';
export { effect } from './effect.js';
export { type GraphNode, graphNode } from './graph-node.js';
export type { Signal, SignalOptions, WritableSignal } from './signal.js';
export { computed } from './signal-node.js';
export { until } from './until.js';
export { signal } from './writable.js';

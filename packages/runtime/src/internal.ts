/** What add-ons may import, as `#runtime`. None of it is public. */

export { isThenable } from './call/answer.js';
export type { IncomingCall } from './call/incoming.js';
export { codeOf, messageOf, quote } from './errors.js';
export { shardDefinition } from './family/shard.js';
export { Meter } from './inspection/meter.js';
export { urlOf } from './isolate/definition.js';
export type { Life } from './isolate/life.js';
export { checkDuration, checkKeys, checkName, checkWhole } from './options.js';
export { INSPECTION, type SystemHandle } from './scheduler/system.js';
export { isTaskThread } from './task/task-thread.js';
export type { Host } from './thread/host.js';
export { hasHosts, installTracer, type Operation, type Tracer, type Tracing, tracer } from './thread/tracing.js';
export { Kind } from './wire/frame.js';
export { workerSettings } from './worker/protocol.js';

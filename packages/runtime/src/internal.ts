/** What add-ons may import, as `#runtime`. None of it is public. */

export { isThenable } from './call/answer.js';
export type { Settlers } from './call/calls.js';
export type { IncomingCall } from './call/incoming.js';
export { BEGIN, PULL, RETURN } from './call/services.js';
export { ChannelHandle } from './channel/channel.js';
export type { Reason } from './channel/dead-letters.js';
export type { InboxReader } from './channel/inbox.js';
export type { Mailbox } from './channel/mailbox.js';
export { OpenSource } from './channel/open-source.js';
export { Outflow, type Sender } from './channel/outflow.js';
export { offer } from './channel/send.js';
export type { Projection } from './channel/target.js';
export { tooLargeForNode } from './cluster/departure.js';
export type { Gateway } from './cluster/gateway.js';
export { StandIn } from './cluster/stand-in.js';
export { Queue } from './collections/queue.js';
export { Recent } from './collections/recent.js';
export {
  codeOf,
  cutFor,
  cutReasonOf,
  explainSend,
  messageOf,
  nameTaken,
  quote,
  shutDown,
  sourceCut,
} from './errors.js';
export { shardDefinition } from './family/shard.js';
export { Meter } from './inspection/meter.js';
export { Definition, urlOf } from './isolate/definition.js';
export type { Life } from './isolate/life.js';
export type { Watcher } from './isolate/mourners.js';
export { RefHandle } from './isolate/ref.js';
export { spawnBy } from './isolate/spawn.js';
export { Watch } from './isolate/watch.js';
export { DEFAULT_STOP_TIMEOUT, MAX_MAILBOX_LIMIT, MAX_REMOTE_MESSAGE } from './limits.js';
export { findRestartedAncestor, isWithinStop, markFromEarlierRun } from './memory/ancestry.js';
export { MAIN } from './memory/directory.js';
export * from './memory/slot.js';
export { checkDuration, checkKeys, checkName, checkWhole, readSpawnOptions } from './options.js';
export { wrongDefinition } from './scheduler/names.js';
export type { Scheduler } from './scheduler/scheduler.js';
export { INSPECTION, SCHEDULER, type SystemHandle } from './scheduler/system.js';
export { addressOfTask, type TaskAddress } from './task/task.js';
export { isTaskThread } from './task/task-thread.js';
export { systemClock, type Timer } from './thread/clock.js';
export { standInAt } from './thread/dispatch.js';
export type { Host } from './thread/host.js';
export { Owner } from './thread/owner.js';
export { hasHosts, installTracer, type Operation, type Tracer, type Tracing, tracer } from './thread/tracing.js';
export type { NameQuery, Obituary, RemoteBirth } from './wire/frame.js';
export { Kind } from './wire/frame.js';
export { type Address, HandleCodec, type Packed } from './wire/handles.js';
export { unreadable, unsendableThrown } from './wire/value-errors.js';
export { workerSettings } from './worker/protocol.js';

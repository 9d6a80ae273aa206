export * from './list/index.js';
export * from './resource/index.js';
export { isStale, stopPropagation } from './scope/delivery.js';
export type { Reactive } from './scope/reactive.js';
export { setErrorHandler } from './scope/route-error.js';
export { scope } from './scope/scope.js';
export type { Executor, Scope, SubscribeOptions, Subscription, WaitOptions } from './scope/subscription.js';
export * from './signal/index.js';
export { SkerryError } from './skerry-error.js';
export { emitter } from './stream/emitter.js';
export type {
  BufferOptions,
  Emitter,
  EmitterOptions,
  EventStream,
  JoinControl,
  JoinEvent,
  MapAsyncOptions,
} from './stream/event-stream.js';
export { from } from './stream/from.js';
export { interval } from './stream/interval.js';

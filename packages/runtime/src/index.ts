export * from 'skerry/reactive';
export type { Channel, DeadLetter, Inbox, MailboxOptions, Source } from './api/channel.js';
export type { Family, FamilyOptions } from './api/family.js';
export type { IsolateSnapshot, Snapshot, ThreadSnapshot, TrafficSnapshot } from './api/inspection.js';
export type {
  Context,
  Group,
  GroupOptions,
  Isolate,
  IsolateDefinition,
  RefOf,
  RestartOptions,
  SpawnOptions,
  Task,
} from './api/isolate.js';
export type { Pool, PoolOptions } from './api/pool.js';
export type { Exit, Ref } from './api/ref.js';
export type { System, SystemOptions } from './api/system.js';
export { createSystem, run } from './create-system.js';
export { defineIsolate } from './isolate/definition.js';
export { defineTask } from './task/task.js';
export { registerClass, transfer } from './values.js';

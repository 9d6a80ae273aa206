import { createRequire } from 'node:module';
import { type MessagePort, workerData } from 'node:worker_threads';
import type { LinkEnd } from '#transport';
import type { DeathNotice } from '../thread/bereavement.js';
import type { HostSettings } from '../thread/host.js';

/** What a worker is started with, under the key `skerryThread` of its `workerData`. */
export interface WorkerSettings {
  readonly host: HostSettings;
  readonly isRelayed: boolean;
  readonly links: readonly (readonly [thread: number, end: LinkEnd])[];
  /** Carries the requests of `Control`. */
  readonly control: MessagePort;
}

/** The scheduler's rare requests to a worker. Events, calls and spawns never go this way. */
export interface Control {
  link(thread: number, end: LinkEnd): void;
  notify(notice: DeathNotice): void;
  ping(): void;
  whenIdle(): Promise<number>;
  findUnsealed(): string[];
  rejectWaits(unsealed: readonly string[]): number;
}

/** Undefined on any thread that the runtime did not start. */
export const workerSettings: WorkerSettings | undefined = workerData?.skerryThread;

/** On demand, so that a program that starts no thread does not load it. */
export function loadComlink(): typeof import('comlink') {
  return createRequire(import.meta.url)('comlink');
}

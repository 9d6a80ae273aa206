import { type MessagePort, workerData } from 'node:worker_threads';
import type { LinkEnd } from '#transport';
import type { Query } from '../inspection/queries.js';
import type { DeathNotice } from '../thread/bereavement.js';
import type { HostSettings } from '../thread/host.js';
import { refuseSecondCopy } from './single-copy.js';

/** What a worker is started with, under the key `skerryThread` of its `workerData`. */
export interface WorkerSettings {
  readonly host: HostSettings;
  readonly isRelayed: boolean;
  readonly links: readonly (readonly [thread: number, end: LinkEnd])[];
  /** Carries the requests of `Control`. */
  readonly control: MessagePort;
  /** Carries each `Deadline` to the main thread. */
  readonly deadlines: MessagePort;
  /** Words that the worker writes, and that the main thread can read while it is blocked. */
  readonly running: Float64Array;
  /** 1 once it has started, and one more for each `probe`. */
  readonly pulse: Int32Array;
  /** The module that installs the tracer, if there is one. */
  readonly tracer: string | undefined;
}

/** The scheduler's rare requests to a worker. Events, calls and spawns never go this way. */
export interface Control {
  link(thread: number, end: LinkEnd): void;
  notify(notice: DeathNotice): Promise<void>;
  ping(): void;
  probe(): void;
  whenIdle(): Promise<number>;
  query(query: Query): unknown;
  closeTracer(): Promise<void> | undefined;
  findUnsealed(): string[];
  rejectWaits(unsealed: readonly string[]): number;
}

/** Undefined on any thread that the runtime did not start. */
export const workerSettings: WorkerSettings | undefined = workerData?.skerryThread;

if (workerSettings !== undefined) refuseSecondCopy();

/// <reference lib="esnext.disposable" preserve="true" />
import type { EventStream } from 'skerry/reactive';
import type { DeadLetter } from './channel.js';
import type { Snapshot } from './inspection.js';
import type { Context } from './isolate.js';

export interface System extends Context, AsyncDisposable {
  /** Every isolate's failure, and blocked threads. While nothing listens, a failure that nobody awaited is printed. */
  readonly failures: EventStream<{ isolate: string; error: unknown }>;
  /** Events that will never be handled. While nothing listens, the first for each channel is printed. */
  readonly deadLetters: EventStream<DeadLetter>;
  /** Its threads and isolates, and the traffic between them. It answers even when a thread is blocked. */
  inspect(): Promise<Snapshot>;
  /** Stops every isolate gracefully, kills those left after `timeout` (default 5,000), and ends the threads. */
  shutdown(options?: { timeout?: number }): Promise<void>;
}

export interface SystemOptions {
  /** Pool threads. Default: `SKERRY_THREADS`, or else the CPUs that this process may use, at least 1. */
  threads?: number;
  /** Default `'direct'`: the scheduler links threads. `'relay'`: it also carries every event itself. */
  routing?: 'direct' | 'relay';
  /** Default 30,000; `Infinity` for none. */
  callTimeout?: number;
  /** A pool thread that is blocked for longer is reported on `failures`. Default 5,000; `Infinity` for no reports. */
  blockedTimeout?: number;
  /** How many offloaded tasks may wait for a thread. Default 16,384. */
  offloadLimit?: number;
}

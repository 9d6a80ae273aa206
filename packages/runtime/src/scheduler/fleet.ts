import type { Query } from '../inspection/queries.js';
import type { LastCount } from '../memory/turnstile.js';
import type { DeathNotice } from '../thread/bereavement.js';
import type { Dedication } from '../wire/frame.js';

/** How long an event loop has worked and waited, in all. */
export interface LoopTime {
  readonly active: number;
  readonly idle: number;
}

/** A thread as the scheduler deals with it. A request that the thread does not live to answer rejects. */
export interface Thread {
  readonly id: number;
  /** None for a pool thread. */
  readonly dedication: Dedication | undefined;
  /** Resolves once the thread has settled everything that waited on the dead one. */
  notify(notice: DeathNotice): Promise<void>;
  ping(): Promise<void>;
  /** Resolves with its pump's activity once it has no work: no frame, and no timer or socket of a live isolate. */
  whenIdle(): Promise<number>;
  findUnsealed(): Promise<string[]>;
  rejectWaits(unsealed: readonly string[]): Promise<number>;
  /** Resolves with what `answerQuery` gives there. */
  query(query: Query): Promise<unknown>;
  /** These two need no answer from the thread. */
  loopTime?(): LoopTime | undefined;
  running?(): number;
  /** `FleetEvents.onDeath` follows. */
  terminate(): void;
  /** Whether it keeps the process alive, which it does not at first. */
  keepAlive(keeps: boolean): void;
}

export interface Death {
  readonly thread: number;
  readonly error: unknown;
  readonly lastCount: LastCount | undefined;
}

export interface FleetEvents {
  onDeath(death: Death): void;
}

/** The threads of a system. Each starts when something is first sent to it. */
export interface Fleet {
  /** Those that are running, by id. */
  readonly threads: ReadonlyMap<number, Thread>;
  dedicate(thread: number, dedication: Dedication): void;
  /** Passes on the end of a link that `from` has made itself. */
  link(from: number, to: number, end: unknown): void;
  /** The scheduler has read all that a dead thread sent. */
  forget(thread: number): void;
}

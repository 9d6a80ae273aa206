export interface ThreadSnapshot {
  /** 0 is the main thread. */
  readonly id: number;
  readonly kind: 'main' | 'pool' | 'dedicated';
  /** The share of the time since the last inspection, from 0 to 1, in which its event loop was not waiting. */
  readonly utilization: number;
  /** As last reported, if it does not answer. */
  readonly heapUsedBytes: number;
  /** False if it is blocked, or still starting. */
  readonly isAnswering: boolean;
  /** The `id` of the isolate whose code it is stuck in, if that is known. */
  readonly blockedBy: string | undefined;
}

export interface IsolateSnapshot {
  /** Unlike a name, never used again. */
  readonly id: string;
  readonly name: string;
  /** The `id` of its parent; none if the program spawned it. */
  readonly parent: string | undefined;
  readonly thread: number;
  readonly state: 'starting' | 'running' | 'restarting' | 'stopping';
  /** Events and calls that it has yet to finish. */
  readonly queued: number;
  /** Events and calls, over all its runs. */
  readonly handled: number;
  /** Milliseconds in which it had a handler or method under way. Counted only while the system is being inspected. */
  readonly busyTime: number;
  readonly restarts: number;
}

/** Counted only while the system is being inspected. */
export interface TrafficSnapshot {
  /** An isolate's `id`, or `'main'` for the program. What is sent to an inbox counts for its owner. */
  readonly from: string;
  readonly to: string;
  readonly events: number;
  readonly calls: number;
}

export interface Snapshot {
  readonly threads: readonly ThreadSnapshot[];
  readonly isolates: readonly IsolateSnapshot[];
  readonly traffic: readonly TrafficSnapshot[];
}

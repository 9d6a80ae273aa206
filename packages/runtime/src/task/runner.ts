import type { Parcel } from './parcel.js';
import type { TaskAddress } from './task.js';

/** A task and its input. */
export interface Job extends TaskAddress {
  readonly parcel: Parcel;
  /** Its caller's, with a tracer. */
  readonly context?: string;
}

/** What a task returned or threw. */
export interface Outcome {
  readonly hasThrown: boolean;
  readonly parcel: Parcel;
}

/** Where tasks run. The scheduler keeps the queue, so a runner only has to get each job to `perform`. */
export interface TaskRunner {
  /** It is never given more jobs at once than this. */
  readonly capacity: number;
  /** Rejects if the job was lost, and soon after `signal` aborts. */
  run(job: Job, signal: AbortSignal): Promise<Outcome>;
  /** Called once, when every job has ended or been aborted. */
  close(): Promise<void>;
}

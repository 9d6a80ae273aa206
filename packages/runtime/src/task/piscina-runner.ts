import type { Piscina } from 'piscina';
import { SkerryError } from 'skerry/reactive';
import { codeOf, messageOf, quote } from '../errors.js';
import { ANSWER_TIMEOUT, MAX_DURATION } from '../limits.js';
import { systemClock } from '../thread/clock.js';
import { TRACER_CLOSE_TIMEOUT, tracer } from '../thread/tracing.js';
import { ownFile } from '../worker/own-files.js';
import { workerFlags } from '../worker/worker-thread.js';
import type { Job, Outcome, TaskRunner } from './runner.js';
import { loadPiscina, TASK_THREAD_DATA } from './task-thread.js';

function threadDied(thread: string, cause: unknown): SkerryError {
  const advice =
    codeOf(cause) === 'ERR_WORKER_OUT_OF_MEMORY'
      ? 'hold less in memory'
      : 'a task should not call process.exit(), or leave timers and promises behind that throw';
  return new SkerryError('ERR_THREAD_DIED', `${thread} died (${messageOf(cause)}); ${advice}`, { cause });
}

/** Every thread is idle and takes one job at a time, so as many jobs as threads reach each of them. */
function closeTracers(pool: Piscina): Promise<void> {
  return new Promise((resolve) => {
    const patience = systemClock.after(TRACER_CLOSE_TIMEOUT, resolve);
    void Promise.allSettled(pool.threads.map(() => pool.run('close'))).then(() => {
      patience.cancel();
      resolve();
    });
  });
}

/** Runs tasks on a piscina pool, which it makes for the first. An idle thread does not keep the process alive. */
export class PiscinaRunner implements TaskRunner {
  private pool: Piscina | undefined = undefined;
  /** A way to withdraw each job from the pool, oldest first. */
  private readonly jobs = new Set<AbortController>();

  /** `onStrayDeath` hears of a thread that died with no job to blame. */
  constructor(
    readonly capacity: number,
    private readonly onStrayDeath: (error: SkerryError) => void,
  ) {}

  async run(job: Job, signal: AbortSignal): Promise<Outcome> {
    const pool = this.pool ?? this.open();
    const controller = new AbortController();
    signal.addEventListener('abort', () => controller.abort());
    this.jobs.add(controller);
    // piscina lets go of the process between a thread's start and its first job, and as a thread dies.
    const work = systemClock.after(MAX_DURATION, () => {});
    try {
      return await pool.run(job, { transferList: job.parcel.moved as never, signal: controller.signal });
    } catch (error) {
      throw threadDied(`the thread of the task ${quote(job.name)}`, controller.signal.reason ?? error);
    } finally {
      work.cancel();
      this.jobs.delete(controller);
    }
  }

  async close(): Promise<void> {
    const { pool } = this;
    if (pool === undefined) return;
    if (tracer !== undefined) await closeTracers(pool);
    return new Promise((resolve) => {
      // Inside a native call a thread ends only when that returns, but it will run no more JavaScript.
      const patience = systemClock.after(2 * ANSWER_TIMEOUT, resolve);
      const done = (): void => {
        patience.cancel();
        resolve();
      };
      pool.destroy().then(done, done);
    });
  }

  private open(): Piscina {
    const filename = ownFile('task-entry.js').href;
    const pool = new (loadPiscina().Piscina)({
      filename,
      workerData: { ...TASK_THREAD_DATA, tracer: tracer?.module },
      execArgv: workerFlags(),
      minThreads: 0,
      maxThreads: this.capacity,
      idleTimeout: Infinity,
      // Otherwise an idle thread parks in `Atomics.wait`, which freezes the timers and sockets of a task's module.
      atomics: 'disabled',
      stricterFIFO: true,
      recordTiming: false,
    });
    pool.on('error', (cause) => {
      // A thread that fails to start leaves its job queued, with no other thread coming for it.
      const stranded = pool.queueSize;
      if (stranded === 0) this.onStrayDeath(threadDied('an idle thread for tasks', cause));
      else for (const controller of [...this.jobs].slice(-stranded)) controller.abort(cause);
    });
    this.pool = pool;
    return pool;
  }
}

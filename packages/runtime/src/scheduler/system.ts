import type { EventStream } from 'skerry/reactive';
import type { DeadLetter } from '../api/channel.js';
import type { Snapshot } from '../api/inspection.js';
import type { Inspection } from '../inspection/inspection.js';
import { ContextHandle } from '../isolate/context.js';
import { readStopTimeout } from '../options.js';
import type { Scheduler } from './scheduler.js';
import { shutDownSystem } from './shutdown.js';

export const INSPECTION = Symbol.for('skerry.inspection');
export const SCHEDULER = Symbol('skerry.scheduler');

/** The `System` that a program is given. */
export class SystemHandle extends ContextHandle {
  readonly #scheduler: Scheduler;
  readonly #onClosed: () => void;
  #shutdown: Promise<void> | undefined = undefined;

  constructor(scheduler: Scheduler, onClosed: () => void) {
    super(scheduler.host.root);
    this.#scheduler = scheduler;
    this.#onClosed = onClosed;
  }

  get failures(): EventStream<{ isolate: string; error: unknown }> {
    return this.#scheduler.reports.failures;
  }

  get deadLetters(): EventStream<DeadLetter> {
    return this.#scheduler.reports.deadLetters;
  }

  inspect(): Promise<Snapshot> {
    const scheduler = this.#scheduler;
    return scheduler.host.pump.interpose(() => scheduler.inspection.snapshot());
  }

  /** For the inspector, which shows more than the API promises. */
  [INSPECTION](): Inspection {
    return this.#scheduler.inspection;
  }

  /** For `skerry/nats`. */
  [SCHEDULER](): Scheduler {
    return this.#scheduler;
  }

  shutdown(options?: { timeout?: number }): Promise<void> {
    const timeout = readStopTimeout(options);
    const scheduler = this.#scheduler;
    this.#shutdown ??= scheduler.host.pump.interpose(() => shutDownSystem(scheduler, timeout).finally(this.#onClosed));
    return this.#shutdown;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.shutdown();
  }
}

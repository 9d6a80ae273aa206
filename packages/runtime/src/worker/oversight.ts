import { quote } from '../errors.js';
import type { Scheduler } from '../scheduler/scheduler.js';
import type { Dedication } from '../wire/frame.js';
import { describeBlockage } from './blockage.js';
import { describeOverride } from './heap-flags.js';

/** Tells the program what the main thread notices about its workers. */
export class Oversight {
  private hasWarnedOfHeap = false;

  constructor(
    readonly blockedTimeout: number,
    private readonly scheduler: () => Scheduler,
    private readonly warn: (text: string) => void,
  ) {}

  onDedicated({ name, resourceLimits }: Dedication): void {
    const override = this.hasWarnedOfHeap ? undefined : describeOverride(resourceLimits);
    if (override === undefined) return;
    this.hasWarnedOfHeap = true;
    this.warn(`skerry: ${quote(name)} does not get the heap limit that it asked for: ${override}`);
  }

  onBlocked(thread: number, marks: readonly number[]): void {
    const scheduler = this.scheduler();
    const { reports, host } = scheduler;
    const blockage = describeBlockage(scheduler, thread, marks, this.blockedTimeout);
    host.pump.soon(() => reports.warning(blockage.isolate, blockage.error));
  }

  onLostFailure(slot: number, error: unknown): void {
    const { reports, labels, host } = this.scheduler();
    const isolate = labels.nameOf(slot);
    host.pump.soon(() => reports.failure({ isolate, error, wasObserved: false }));
  }
}

import { addFailure, type Failures, throwFailures } from '../failures.js';
import { running } from '../scope/running.js';
import type { Sink } from './sink.js';
import type { Tap } from './tap.js';

/** The sink of a stream with several readers. One that joins during an event misses it, and so does one that leaves. */
export class FanOut<T> implements Sink<T> {
  readonly taps = new Set<Tap<T>>();
  /** Sorted when next needed, so that adding or removing many readers takes linear time. Never changed in place. */
  private sorted: Tap<T>[] | undefined = undefined;

  add(tap: Tap<T>): void {
    this.taps.add(tap);
    this.sorted = undefined;
  }

  remove(tap: Tap<T>): void {
    this.taps.delete(tap);
    this.sorted = undefined;
  }

  /**
   * The loop of `each`, written out to save a closure and a call for every reader. It enters each subscriber's scope
   * for it, so that neighbours in one scope do not each enter and leave it.
   */
  onEvent(event: T): void {
    const taps = this.sorted ?? this.sort();
    const outer = running.scope;
    let failures: Failures;
    let end = taps.length;
    try {
      for (let index = 0; index < end; index++) {
        const tap = taps[index];
        if (tap.demand !== 'wired') continue;
        const scope = tap.subscriber === undefined ? outer : tap.subscriber.owner;
        if (running.scope !== scope) running.scope = scope;
        tap.isStopping = false;
        try {
          tap.sink.onEvent(event);
        } catch (error) {
          failures = addFailure(failures, error);
        }
        if (tap.isStopping) while (taps[end - 1].priority < tap.priority) end--;
      }
    } finally {
      running.scope = outer;
    }
    if (failures !== undefined) throwFailures(failures);
  }

  onError(error: unknown): void {
    this.each((tap) => tap.sink.onError(error));
  }

  onEnd(): void {
    this.each((tap) => tap.end());
  }

  private each(tell: (tap: Tap<T>) => void): void {
    let failures: Failures;
    for (const tap of this.sorted ?? this.sort()) {
      try {
        if (tap.demand === 'wired') tell(tap);
      } catch (error) {
        failures = addFailure(failures, error);
      }
    }
    throwFailures(failures);
  }

  private sort(): Tap<T>[] {
    this.sorted = [...this.taps].sort((a, b) => b.priority - a.priority || a.order - b.order);
    return this.sorted;
  }
}

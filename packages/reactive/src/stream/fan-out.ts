import { addFailure, type Failures, throwFailures } from '../failures.js';
import { routeError } from '../scope/route-error.js';
import { type RunningListener, running } from '../scope/running.js';
import type { Sink } from './sink.js';
import type { Tap } from './tap.js';

/** The sink of a stream with several readers. One that joins during an event misses it, and so does one that leaves. */
export class FanOut<T> implements Sink<T>, RunningListener {
  /** A plain listener has no executor to fall behind on. */
  readonly isStale = false;
  readonly taps = new Set<Tap<T>>();
  /** Sorted when next needed, so that adding or removing many readers takes linear time. Never changed in place. */
  private sorted: Tap<T>[] | undefined = undefined;
  private isStopping = false;

  add(tap: Tap<T>): void {
    this.taps.add(tap);
    this.sorted = undefined;
  }

  remove(tap: Tap<T>): void {
    this.taps.delete(tap);
    this.sorted = undefined;
  }

  stopPropagation(): void {
    this.isStopping = true;
  }

  /**
   * Calls plain listeners itself, and stands in for them as the running listener. So neighbours in one scope share one
   * change of `running`, whose stores would cost more than the calls.
   */
  onEvent(event: T): void {
    const taps = this.sorted ?? this.sort();
    const { scope: outerScope, listener: outerListener } = running;
    let scope = outerScope;
    let failures: Failures;
    let end = taps.length;
    this.isStopping = false;
    running.listener = this;
    try {
      for (let index = 0; index < end; index++) {
        const tap = taps[index];
        const listener = tap.wiredListener;
        try {
          if (listener === undefined) {
            running.scope = scope = outerScope;
            this.tellSink(tap, event, outerListener);
          } else {
            if (tap.scope !== scope) running.scope = scope = tap.scope;
            try {
              listener(event as never);
            } catch (error) {
              routeError(error, tap.scope);
            }
          }
        } catch (error) {
          failures = addFailure(failures, error);
        }
        if ((this.isStopping as boolean) === true) {
          while (taps[end - 1].priority < tap.priority) end--;
        }
      }
    } finally {
      running.scope = outerScope;
      running.listener = outerListener;
    }
    if (failures !== undefined) throwFailures(failures);
  }

  onError(error: unknown): void {
    this.each((tap) => tap.sink.onError(error));
  }

  onEnd(): void {
    this.each((tap) => tap.end());
  }

  private tellSink(tap: Tap<T>, event: T, outerListener: RunningListener | undefined): void {
    if (tap.demand !== 'wired') return;
    tap.isStopping = false;
    running.listener = outerListener;
    try {
      tap.sink.onEvent(event);
    } finally {
      running.listener = this;
      if (tap.isStopping) this.isStopping = true;
    }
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

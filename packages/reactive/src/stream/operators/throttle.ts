import { Fault } from '../fault.js';
import type { StreamNode } from '../stream-node.js';
import { TimedOperator } from './timed-operator.js';

export class ThrottleOperator<T> extends TimedOperator<T, T> {
  private readonly period: number;

  constructor(source: StreamNode<T>, period: number) {
    super('throttle', source);
    this.period = period;
  }

  protected onInput(event: T): void {
    this.kept = { event };
    if (this.hasTimer) return;
    this.onTimer();
    this.advance();
  }

  /** An error must not cut the period short, or a source that often fails would not be throttled at all. */
  protected override onInputError(error: unknown): void {
    this.onTimer();
    this.send(new Fault(error));
  }

  protected override onTimer(): void {
    if (this.kept === undefined) return;
    this.flush();
    this.startTimer(this.period);
  }
}

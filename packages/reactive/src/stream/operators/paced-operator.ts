import { addFailure, type Failures, throwFailures } from '../../failures.js';
import { EventBuffer } from '../event-buffer.js';
import { Fault } from '../fault.js';
import { Gate } from '../gate.js';
import type { StreamNode } from '../stream-node.js';
import { Operator } from './operator.js';

/**
 * An operator whose work on an event can outlast that event. It sends only while its readers are ready, holds its
 * source while it is full, and ends once the source has ended and the work is done. The work outlives a pause or a
 * `next()`, and is dropped when the last reader leaves for good.
 */
export abstract class PacedOperator<In, Out> extends Operator<In, Out> {
  protected readonly waiting: EventBuffer<In>;
  private readonly gate = new Gate();
  private isAdvancing = false;
  private hasSourceEnded = false;

  constructor(source: StreamNode<In>, name: string) {
    super(source);
    this.waiting = new EventBuffer(name);
  }

  /** Has it begun work that is not passed on yet? */
  protected abstract get hasStarted(): boolean;
  /** Can it begin no more? */
  protected abstract get isFull(): boolean;
  /** Begins one waiting event or sends one result. False if it can do neither. */
  protected abstract step(): boolean;
  protected abstract dropStarted(): void;

  override get isWorking(): boolean {
    return this.hasStarted || this.waiting.size > 0;
  }

  onEvent(event: In): void {
    this.waiting.offer(event);
    this.advance();
  }

  override onError(error: unknown): void {
    this.waiting.offer(new Fault(error));
    this.advance();
  }

  override onEnd(): void {
    this.hasSourceEnded = true;
    if (!this.isWorking && !this.isAdvancing) this.close();
  }

  protected override get isExhausted(): boolean {
    return !this.isWorking && this.input.source.isEnded;
  }

  protected override onDemand(): void {
    const hasLeft = this.demand === 'left';
    if (this.isReady || hasLeft) this.gate.open();
    this.tellSource();
    if (!hasLeft) return;
    this.waiting.clear();
    this.dropStarted();
  }

  protected advance(): void {
    if (this.isAdvancing) return;
    this.isAdvancing = true;
    let failures: Failures;
    while (this.isReady) {
      try {
        if (!this.step()) break;
      } catch (error) {
        failures = addFailure(failures, error);
      }
    }
    this.isAdvancing = false;
    if (!this.isWorking && this.hasSourceEnded) {
      this.closeAndThrow(failures);
      return;
    }
    if (this.isWorking && !this.isReady && !this.gate.hasWaiter) void this.gate.wait().then(() => this.advance());
    this.tellSource();
    throwFailures(failures);
  }

  private tellSource(): void {
    this.input.set(this.demand, this.isHeld || this.isFull || this.waiting.size > 0);
  }
}

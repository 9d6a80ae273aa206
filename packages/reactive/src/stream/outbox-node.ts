import { addFailure, type Failures, throwFailures } from '../failures.js';
import { EventBuffer } from './event-buffer.js';
import { Fault } from './fault.js';
import { Gate } from './gate.js';
import { raiseUnhandled } from './stray-error.js';
import { StreamNode } from './stream-node.js';

/**
 * A node whose events come about at times it does not choose: from several sources, a timer or a foreign producer.
 * They wait in an outbox and leave one at a time, while the readers are ready. The outbox outlives a pause or a
 * `next()`, and is emptied when the last reader leaves for good.
 *
 * A subclass fills `outbox` or sets `isFinished`, and then calls `advance`.
 */
export abstract class OutboxNode<T> extends StreamNode<T> {
  protected readonly outbox: EventBuffer<T>;
  /** Nothing more will be put in the outbox, and the stream ends once that is empty. */
  protected isFinished = false;
  private readonly gate = new Gate();
  private isAdvancing = false;
  /** Wiring a source that has ended makes it answer at once, and nothing may be sent from there. */
  private isWiring = false;

  constructor(name: string) {
    super();
    this.outbox = new EventBuffer(name);
  }

  /** Tells the sources what it wants now. Called after every change, so it must be harmless to repeat. */
  protected abstract tellSources(): void;
  /** The last reader has left for good: forget what was being kept for it. */
  protected dropKept(): void {}

  override get isWorking(): boolean {
    return this.outbox.size > 0;
  }

  protected get wantsHold(): boolean {
    return this.isHeld || this.outbox.size > 0;
  }

  protected onDemand(): void {
    if (this.demand === 'left') {
      this.outbox.clear();
      this.dropKept();
    }
    const wasWiring = this.isWiring;
    this.isWiring = true;
    try {
      this.tellSources();
    } finally {
      this.isWiring = wasWiring;
    }
    if (this.isReady || this.demand === 'left') this.gate.open();
    if (!wasWiring && !this.isAdvancing && this.isFinished && this.outbox.size === 0) this.close();
  }

  protected send(item: T | Fault): void {
    this.outbox.offer(item);
    this.advance();
  }

  protected advance(): void {
    if (this.isAdvancing) return;
    let failures: Failures;
    this.isAdvancing = true;
    while (this.outbox.size > 0 && this.isReady && !this.isWiring) {
      const item = this.outbox.shift();
      try {
        if (item instanceof Fault) this.out.onError(item.error);
        else this.out.onEvent(item);
      } catch (error) {
        failures = addFailure(failures, error);
      }
    }
    this.isAdvancing = false;
    if (this.isFinished && this.outbox.size === 0 && !this.isWiring) {
      this.closeAndThrow(failures);
      return;
    }
    if (this.outbox.size > 0 && !this.gate.hasWaiter) void this.gate.wait().then(() => this.advance());
    this.tellSources();
    throwFailures(failures);
  }

  /** `advance` for a timer or a foreign producer, which is no writer to throw at. */
  protected advanceAlone(): void {
    try {
      this.advance();
    } catch (error) {
      raiseUnhandled(error);
    }
  }
}

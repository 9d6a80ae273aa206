import { BUFFER_LIMIT, bufferFull } from '../buffer-limit.js';
import { addFailure, type Failures, throwFailures } from '../failures.js';
import { Queue } from '../queue.js';
import { context, untracked } from '../signal/graph/context.js';
import { Fault } from './fault.js';
import { StreamNode } from './stream-node.js';

/**
 * A node that may be written to at any time. A write made during another waits for it, so all see one order.
 * An effect that writes does not come to depend on the signals that the listeners read.
 */
export class SerialNode<T> extends StreamNode<T> {
  private isSending = false;
  private isEnding = false;
  private deferred: Queue<T | Fault> | undefined = undefined;

  write(event: T): void {
    if (this.isSending) {
      this.defer(event);
      return;
    }
    if (context.consumer !== undefined) {
      this.writeUntracked(event);
      return;
    }
    this.isSending = true;
    try {
      this.out.onEvent(event);
    } catch (error) {
      this.sendDeferred([error]);
      return;
    }
    if (this.deferred === undefined) this.isSending = false;
    else this.sendDeferred(undefined);
  }

  writeError(error: unknown): void {
    this.defer(new Fault(error));
    if (!this.isSending) untracked(() => this.sendDeferred(undefined));
  }

  writeEnd(): void {
    this.isEnding = true;
    // An empty queue is enough to take the write under way off its fast path.
    if (this.isSending) this.deferred ??= new Queue();
    else untracked(() => this.close());
  }

  protected onDemand(): void {}

  /** Apart from `write`, where the closure would cost every event an allocation. */
  private writeUntracked(event: T): void {
    untracked(() => this.write(event));
  }

  private defer(item: T | Fault): void {
    if (this.isEnding) return;
    this.deferred ??= new Queue();
    if (this.deferred.size >= BUFFER_LIMIT) {
      throw bufferFull('the listener that emitted them to return', 'emit from outside the listener');
    }
    this.deferred.push(item);
  }

  private sendDeferred(earlier: Failures): void {
    let failures = earlier;
    this.isSending = true;
    while (this.deferred?.size) {
      const item = this.deferred.shift();
      try {
        if (item instanceof Fault) this.out.onError(item.error);
        else this.out.onEvent(item);
      } catch (error) {
        failures = addFailure(failures, error);
      }
    }
    this.deferred = undefined;
    this.isSending = false;
    if (this.isEnding) this.closeAndThrow(failures);
    else throwFailures(failures);
  }
}

import { currentScope } from '../scope/running.js';
import type { ScopeNode } from '../scope/scope.js';
import { Fault } from './fault.js';
import { Gate } from './gate.js';
import { raiseUnhandled, returnIterator } from './stray-error.js';
import { StreamNode } from './stream-node.js';
import { TimeSlice } from './time-slice.js';

/** Pulls an iterator, one item at a time and only while its readers are ready for one. */
export class IteratorNode<T> extends StreamNode<T> {
  private readonly isAsync: boolean;
  private readonly gate = new Gate();
  private readonly openIterator: () => Iterator<T> | AsyncIterator<T>;
  /** Undefined before the first reader, and once it has finished or been returned. */
  private iterator: Iterator<T> | AsyncIterator<T> | undefined = undefined;
  private phase: 'unstarted' | 'started' | 'pulling' = 'unstarted';
  private firstReaderScope: ScopeNode | undefined = undefined;

  constructor(openIterator: () => Iterator<T> | AsyncIterator<T>, isAsync: boolean) {
    super();
    this.openIterator = openIterator;
    this.isAsync = isAsync;
  }

  override get isBoundToEnd(): boolean {
    return true;
  }

  protected onDemand(): void {
    if (this.demand === 'left') {
      this.close();
      this.gate.open();
      // A generator cannot be returned while it runs; `pull` sees to that case.
      if (this.phase !== 'pulling') this.abandon();
    } else if (this.isWired && this.phase === 'unstarted') {
      this.phase = 'started';
      this.firstReaderScope = currentScope();
      this.open();
      void this.pump();
    } else if (this.isReady) {
      this.gate.open();
    }
  }

  /** Opened with the first reader and not the first pull, so one who leaves at once still releases the source. */
  private open(): void {
    try {
      this.iterator = this.openIterator();
    } catch (error) {
      this.iterator = {
        next(): never {
          throw error;
        },
      };
    }
  }

  private async pump(): Promise<void> {
    // Everyone who subscribes in this tick hears the first item.
    await undefined;
    const slice = new TimeSlice();
    while (this.iterator !== undefined) {
      if (!this.isReady) await this.gate.wait();
      else if (slice.isSpent()) await slice.renew();
      else if (!this.isAsync) this.send(this.pull() as IteratorResult<T> | Fault);
      else {
        let result: IteratorResult<T> | Fault;
        try {
          result = await this.pull();
        } catch (error) {
          result = new Fault(error);
        }
        while (!this.isReady && !this.isClosed) await this.gate.wait();
        this.send(result);
      }
    }
  }

  private pull(): IteratorResult<T> | Promise<IteratorResult<T>> | Fault {
    this.phase = 'pulling';
    try {
      return (this.iterator as Iterator<T> | AsyncIterator<T>).next();
    } catch (error) {
      return new Fault(error);
    } finally {
      this.phase = 'started';
      if (this.isClosed) this.abandon();
    }
  }

  private send(result: IteratorResult<T> | Fault): void {
    try {
      if (typeof result !== 'object' || result === null) {
        this.fail(new TypeError(`Iterator result ${String(result)} is not an object`));
      } else if (result instanceof Fault) {
        this.fail(result.error);
      } else if (result.done) {
        this.iterator = undefined;
        this.close();
      } else {
        this.out.onEvent(result.value);
      }
    } catch (error) {
      raiseUnhandled(error);
    }
  }

  /** An iterator that has thrown is finished. */
  private fail(error: unknown): void {
    this.iterator = undefined;
    try {
      this.out.onError(error);
    } catch (unhandled) {
      raiseUnhandled(unhandled);
    }
    this.close();
  }

  private abandon(): void {
    const iterator = this.iterator;
    this.iterator = undefined;
    if (iterator !== undefined) returnIterator(iterator, this.firstReaderScope);
  }
}

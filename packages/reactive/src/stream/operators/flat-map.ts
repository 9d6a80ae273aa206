import { invalidArgument } from '../../arguments.js';
import { currentScope } from '../../scope/running.js';
import { Fault } from '../fault.js';
import { returnIterator } from '../stray-error.js';
import type { StreamNode } from '../stream-node.js';
import { TimeSlice } from '../time-slice.js';
import { PacedOperator } from './paced-operator.js';

/** Up to here an iterable never waits for the clock, so a short one is passed on the same way on any machine. */
const UNTIMED_ITEMS = 1024;

export class FlatMapOperator<In, Out> extends PacedOperator<In, Out> {
  private readonly expand: (event: In) => Iterable<Out>;
  private items: Iterator<Out> | undefined = undefined;
  /** A generator cannot be returned while it runs, and its own code may be what made the last reader leave. */
  private isPulling = false;
  private pulled = 0;
  private slice: TimeSlice | undefined = undefined;
  private isYielding = false;

  constructor(source: StreamNode<In>, expand: (event: In) => Iterable<Out>) {
    super(source, 'flatMap');
    this.expand = expand;
  }

  protected get hasStarted(): boolean {
    return this.items !== undefined;
  }

  protected get isFull(): boolean {
    return this.items !== undefined;
  }

  protected step(): boolean {
    if (this.items !== undefined && this.mustYield()) return false;
    if (this.items !== undefined) this.sendItem(this.items);
    else if (this.waiting.size > 0) this.begin(this.waiting.shift());
    else return false;
    return true;
  }

  protected dropStarted(): void {
    const items = this.items;
    if (items === undefined || this.isPulling) return;
    this.items = undefined;
    returnIterator(items, currentScope());
  }

  private mustYield(): boolean {
    if (++this.pulled <= UNTIMED_ITEMS) return false;
    this.slice ??= new TimeSlice();
    if (!this.isYielding && this.slice.isSpent()) {
      this.isYielding = true;
      void this.slice.renew().then(() => {
        this.isYielding = false;
        this.advance();
      });
    }
    return this.isYielding;
  }

  private begin(event: In | Fault): void {
    this.pulled = 0;
    this.slice = undefined;
    if (event instanceof Fault) {
      this.out.onError(event.error);
      return;
    }
    const expand = this.expand;
    try {
      const iterable = expand(event);
      if (typeof iterable?.[Symbol.iterator] !== 'function') {
        throw invalidArgument(
          "the result of flatMap's function",
          'an iterable (for a promise, use mapAsync)',
          iterable,
        );
      }
      this.items = iterable[Symbol.iterator]();
    } catch (error) {
      this.out.onError(error);
    }
    if (this.demand === 'left') this.dropStarted();
  }

  private sendItem(items: Iterator<Out>): void {
    let item: Out;
    this.isPulling = true;
    try {
      const result = items.next();
      if (result.done) {
        this.items = undefined;
        return;
      }
      item = result.value;
    } catch (error) {
      this.items = undefined;
      this.out.onError(error);
      return;
    } finally {
      this.isPulling = false;
    }
    if (this.demand === 'left') this.dropStarted();
    else this.out.onEvent(item);
  }
}

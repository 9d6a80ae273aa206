import { addFailure, type Failures, throwFailures } from '../failures.js';
import { FanOut } from './fan-out.js';
import { NOWHERE, type Sink } from './sink.js';
import type { Demand, Tap } from './tap.js';

/**
 * One stream in the graph. Events go down by plain calls on `out`; demand and holds go up through taps.
 *
 * A node never sends while it is already sending, which is why every reader sees one order. An operator with a single
 * source that sends only when that source does inherits this. Any other node must see to it itself, as `SerialNode`
 * and `PacedOperator` do. Nor does a node send from `onDemand`: subscribing and releasing a hold deliver no events.
 */
export abstract class StreamNode<T> {
  /** What its readers want, taken together. */
  demand: Demand = 'resting';
  /** A sole reader is called directly. Read it afresh after running user code, which may have changed it. */
  protected out: Sink<T> = NOWHERE;
  protected isClosed = false;
  private soleTap: Tap<T> | undefined = undefined;
  private fanOut: FanOut<T> | undefined = undefined;
  private pausedTaps = 0;
  private holds = 0;

  /** `demand` or `isHeld` has changed. */
  protected abstract onDemand(): void;

  get isWired(): boolean {
    return this.demand === 'wired';
  }

  get isHeld(): boolean {
    return this.holds > 0;
  }

  /** A source that can wait sends only while this is true. */
  get isReady(): boolean {
    return this.holds === 0 && this.demand === 'wired';
  }

  /** An unwired node is not told of its sources' ends, so it asks. A wired one may still have a last event to send. */
  get isEnded(): boolean {
    return this.isClosed || (!this.isWired && this.isExhausted);
  }

  /** The streams that its events come from. */
  get sources(): readonly StreamNode<unknown>[] {
    return [];
  }

  /** Its wired readers and operators. */
  get sinks(): readonly Sink<T>[] {
    const taps = this.soleTap ? [this.soleTap] : [...(this.fanOut?.taps ?? [])];
    return taps.map((tap) => tap.sink);
  }

  /** Has it taken an event that it has not finished with? */
  get isWorking(): boolean {
    return false;
  }

  /** Will it end with no further input from outside? */
  get isBoundToEnd(): boolean {
    return this.isClosed;
  }

  /** Could it send nothing more, were it wired now? */
  protected get isExhausted(): boolean {
    return false;
  }

  addHolds(change: number): void {
    this.update(this.demand, change);
  }

  onTapChanged(tap: Tap<T>, was: Demand, holds: number): void {
    if (this.isClosed) return;
    const now = tap.demand;
    if (now === was) {
      this.update(this.demand, holds);
      return;
    }
    if (was === 'wired') this.removeTap(tap);
    else if (was === 'paused') this.pausedTaps--;
    else if (now === 'left' || now === 'resting') return;
    if (now === 'wired') this.addTap(tap);
    else if (now === 'paused') this.pausedTaps++;
    this.update(this.out !== NOWHERE ? 'wired' : this.pausedTaps > 0 ? 'paused' : now, holds);
  }

  /** Ends the stream: lets go of its sources, then tells its readers. */
  protected close(): void {
    if (this.isClosed) return;
    const { soleTap, fanOut } = this;
    this.isClosed = true;
    this.out = NOWHERE;
    this.soleTap = undefined;
    this.fanOut = undefined;
    this.demand = 'left';
    this.holds = 0;
    this.onDemand();
    if (soleTap?.demand === 'wired') soleTap.end();
    fanOut?.onEnd();
  }

  /** Sends a last event and ends, even if a listener throws. */
  protected closeWith(event: T): void {
    let failures: Failures;
    try {
      this.out.onEvent(event);
    } catch (error) {
      failures = [error];
    }
    this.closeAndThrow(failures);
  }

  protected closeAndThrow(earlier: Failures): void {
    let failures = earlier;
    try {
      this.close();
    } catch (error) {
      failures = addFailure(failures, error);
    }
    throwFailures(failures);
  }

  private update(demand: Demand, holds: number): void {
    if (this.isClosed) return;
    const wasHeld = this.isHeld;
    this.holds += holds;
    if (demand === this.demand && wasHeld === this.isHeld) return;
    this.demand = demand;
    this.onDemand();
  }

  private addTap(tap: Tap<T>): void {
    if (this.out === NOWHERE) {
      this.soleTap = tap;
      this.out = tap.sink;
      return;
    }
    this.fanOut ??= new FanOut();
    if (this.soleTap !== undefined) this.fanOut.add(this.soleTap);
    this.fanOut.add(tap);
    this.soleTap = undefined;
    this.out = this.fanOut;
  }

  private removeTap(tap: Tap<T>): void {
    const fanOut = this.fanOut;
    fanOut?.remove(tap);
    if (fanOut !== undefined && fanOut.taps.size > 1) return;
    this.soleTap = fanOut?.taps.values().next().value;
    this.fanOut = undefined;
    this.out = this.soleTap?.sink ?? NOWHERE;
  }
}

import type { ScopeNode } from '../scope/scope.js';
import type { Sink } from './sink.js';
import type { StreamNode } from './stream-node.js';

/**
 * What a reader wants of a stream, or a stream of its source.
 * - `wired`: events.
 * - `paused`: none for now, and it will say when that changes.
 * - `resting`: none, and it may or may not come back, as after `next()`. Sources keep their place.
 * - `left`: none for good. Sources release what they hold.
 */
export type Demand = 'wired' | 'paused' | 'resting' | 'left';

let tapsMade = 0;

/**
 * The one edge between a stream and a sink. The sink states what it wants, as often as it likes, and the tap tells the
 * stream the difference. Only a wired tap holds, so holds balance whatever the order of holding, pausing and leaving.
 */
export class Tap<T> {
  readonly source: StreamNode<T>;
  readonly sink: Sink<T>;
  readonly priority: number;
  /** Breaks ties of priority, and lets a listener keep its place through a pause. */
  readonly order = tapsMade++;
  /** The subscriber's owner, copied here so that a fan-out reads one object for each listener. */
  scope: ScopeNode | undefined = undefined;
  /** The subscriber's function, if a fan-out may call it directly. */
  plainListener: ((event: never) => void) | undefined = undefined;
  /** The same while the tap is wired, so that one test tells a fan-out both. */
  wiredListener: ((event: never) => void) | undefined = undefined;
  demand: Demand = 'resting';
  /** Its listener has stopped the event under way. A fan-out clears it before each event. */
  isStopping = false;
  private isHolding = false;
  private isCut = false;

  constructor(source: StreamNode<T>, sink: Sink<T>, priority = 0) {
    this.source = source;
    this.sink = sink;
    this.priority = priority;
  }

  /** Wiring to a stream that has ended calls the sink's `onEnd` at once. */
  set(demand: Demand, wantsHold = false): void {
    if (this.isCut) return;
    const was = this.demand;
    const isHolding = wantsHold && demand === 'wired';
    if (demand === was && isHolding === this.isHolding) return;
    if (demand === 'wired' && was !== 'wired' && this.source.isEnded) {
      this.end();
      return;
    }
    const holds = Number(isHolding) - Number(this.isHolding);
    this.demand = demand;
    this.wiredListener = demand === 'wired' ? this.plainListener : undefined;
    this.isHolding = isHolding;
    this.source.onTapChanged(this, was, holds);
  }

  /** Leaves, and ignores every later `set`. */
  cut(): void {
    this.set('left');
    this.isCut = true;
  }

  end(): void {
    this.cut();
    this.sink.onEnd();
  }
}

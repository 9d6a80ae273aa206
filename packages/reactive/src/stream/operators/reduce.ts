import type { StreamNode } from '../stream-node.js';
import { Operator } from './operator.js';

export class ReduceOperator<In, State> extends Operator<In, State> {
  private readonly step: (state: State, event: In) => State;
  private state: State;
  /** A result made after an error would pass for a whole one. */
  private hasFailed = false;
  private hasBegun = false;

  constructor(source: StreamNode<In>, step: (state: State, event: In) => State, initial: State) {
    super(source);
    this.step = step;
    this.state = initial;
  }

  onEvent(event: In): void {
    if (this.hasFailed) return;
    this.hasBegun = true;
    const step = this.step;
    try {
      this.state = step(this.state, event);
    } catch (error) {
      this.onError(error);
    }
  }

  override onError(error: unknown): void {
    this.hasFailed = true;
    this.out.onError(error);
  }

  override onEnd(): void {
    if (this.hasFailed) this.close();
    else this.closeWith(this.state);
  }

  /** Given up halfway, it would offer a later reader a result with a gap in it. */
  protected override onDemand(): void {
    super.onDemand();
    if (this.hasBegun && this.demand === 'left') this.close();
  }
}

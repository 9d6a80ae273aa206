import type { StreamNode } from '../stream-node.js';
import { Operator } from './operator.js';

export class ScanOperator<In, State> extends Operator<In, State> {
  private readonly step: (state: State, event: In) => State;
  private state: State;

  constructor(source: StreamNode<In>, step: (state: State, event: In) => State, initial: State) {
    super(source);
    this.step = step;
    this.state = initial;
  }

  onEvent(event: In): void {
    const step = this.step;
    try {
      this.state = step(this.state, event);
    } catch (error) {
      this.onError(error);
      return;
    }
    this.out.onEvent(this.state);
  }
}

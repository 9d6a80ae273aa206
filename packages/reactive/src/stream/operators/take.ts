import type { StreamNode } from '../stream-node.js';
import { Operator } from './operator.js';

export class TakeOperator<T> extends Operator<T, T> {
  private remaining: number;

  constructor(source: StreamNode<T>, count: number) {
    super(source);
    this.remaining = count;
    if (count === 0) this.close();
  }

  onEvent(event: T): void {
    if (--this.remaining > 0) {
      this.out.onEvent(event);
      return;
    }
    // Before the listeners run: whatever they do next, the source learns that this reader has left for good.
    this.input.cut();
    this.closeWith(event);
  }
}

import type { StreamNode } from '../stream-node.js';
import { Operator } from './operator.js';

export class FilterOperator<T> extends Operator<T, T> {
  private readonly keep: (event: T) => boolean;

  constructor(source: StreamNode<T>, keep: (event: T) => boolean) {
    super(source);
    this.keep = keep;
  }

  onEvent(event: T): void {
    const keep = this.keep;
    try {
      if (!keep(event)) return;
    } catch (error) {
      this.onError(error);
      return;
    }
    this.out.onEvent(event);
  }
}

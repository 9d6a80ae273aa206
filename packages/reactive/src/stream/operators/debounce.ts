import type { StreamNode } from '../stream-node.js';
import { TimedOperator } from './timed-operator.js';

export class DebounceOperator<T> extends TimedOperator<T, T> {
  private readonly quiet: number;

  constructor(source: StreamNode<T>, quiet: number) {
    super('debounce', source);
    this.quiet = quiet;
  }

  protected onInput(event: T): void {
    this.kept = { event };
    this.startTimer(this.quiet);
  }
}

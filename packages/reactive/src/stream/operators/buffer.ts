import type { StreamNode } from '../stream-node.js';
import { TimedOperator } from './timed-operator.js';

export class BufferOperator<T> extends TimedOperator<T, T[]> {
  private readonly size: number;
  private readonly maxWait: number | undefined;

  constructor(source: StreamNode<T>, size: number, maxWait: number | undefined) {
    super('buffer', source);
    this.size = size;
    this.maxWait = maxWait;
  }

  protected onInput(event: T): void {
    if (this.kept === undefined) {
      this.kept = { event: [] };
      if (this.maxWait !== undefined) this.startTimer(this.maxWait);
    }
    if (this.kept.event.push(event) < this.size) return;
    this.flush();
    this.advance();
  }
}

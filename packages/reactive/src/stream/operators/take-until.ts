import type { StreamNode } from '../stream-node.js';
import { Confluence } from './confluence.js';

/** First, so that it is wired first: an event that reaches both inputs ends the stream without passing. */
const STOP = 0;
const MAIN = 1;

export class TakeUntilOperator<T> extends Confluence<unknown, T> {
  constructor(source: StreamNode<T>, stop: StreamNode<unknown>) {
    super('takeUntil', [stop, source]);
  }

  override get sources(): readonly StreamNode<unknown>[] {
    return [this.inputs[MAIN].source];
  }

  override get isBoundToEnd(): boolean {
    return this.isClosed || this.isFinished || this.inputs[MAIN].source.isBoundToEnd;
  }

  protected override get isExhausted(): boolean {
    return !this.isWorking && (this.isFinished || this.inputs[MAIN].source.isEnded);
  }

  protected onInput(event: unknown, index: number): void {
    if (index === MAIN) this.send(event as T);
    else this.onInputEnd(MAIN);
  }

  protected override onInputEnd(index: number): void {
    if (index === MAIN) this.detachAll();
    super.onInputEnd(index);
  }

  /** A slow reader must not delay the order to stop. */
  protected override tellSources(): void {
    this.inputs[STOP].set(this.demand);
    this.inputs[MAIN].set(this.demand, this.wantsHold);
  }
}

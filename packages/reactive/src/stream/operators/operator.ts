import type { Sink } from '../sink.js';
import { StreamNode } from '../stream-node.js';
import { Tap } from '../tap.js';

/**
 * A stream made from one other. Errors, the end, demand and holds pass through unless a subclass says otherwise.
 * Each subclass calls `out` from its own `onEvent`: a call site of its own is one that the engine can inline.
 */
export abstract class Operator<In, Out> extends StreamNode<Out> implements Sink<In> {
  protected readonly input: Tap<In>;

  constructor(source: StreamNode<In>) {
    super();
    this.input = new Tap(source, this);
  }

  abstract onEvent(event: In): void;

  onError(error: unknown): void {
    this.out.onError(error);
  }

  onEnd(): void {
    this.close();
  }

  override get sources(): readonly StreamNode<unknown>[] {
    return [this.input.source];
  }

  override get isBoundToEnd(): boolean {
    return this.isClosed || this.input.source.isBoundToEnd;
  }

  protected override get isExhausted(): boolean {
    return this.input.source.isEnded;
  }

  protected onDemand(): void {
    this.input.set(this.demand, this.isHeld);
  }
}

import { Fault } from '../fault.js';
import { OutboxNode } from '../outbox-node.js';
import type { StreamNode } from '../stream-node.js';
import { Tap } from '../tap.js';

/** A stream made from several others. Unless a subclass says otherwise, it hears them all and ends when all have. */
export abstract class Confluence<In, Out> extends OutboxNode<Out> {
  protected readonly inputs: readonly Tap<In>[];
  /** The indexes of the inputs that have neither ended nor been detached, in order. */
  protected readonly open: Set<number>;

  constructor(name: string, sources: readonly StreamNode<In>[]) {
    super(name);
    this.open = new Set(sources.keys());
    this.inputs = sources.map(
      (source, index) =>
        new Tap(source, {
          feeds: this,
          onEvent: (event) => this.onInput(event, index),
          onError: (error) => this.onInputError(error, index),
          onEnd: () => this.onInputEnd(index),
        }),
    );
  }

  protected abstract onInput(event: In, index: number): void;

  override get sources(): readonly StreamNode<unknown>[] {
    return this.inputs.map((input) => input.source);
  }

  override get isBoundToEnd(): boolean {
    return this.isClosed || this.isFinished || [...this.open].every((index) => this.inputs[index].source.isBoundToEnd);
  }

  protected override get isExhausted(): boolean {
    return !this.isWorking && (this.isFinished || [...this.open].every((index) => this.inputs[index].source.isEnded));
  }

  protected onInputError(error: unknown, _index: number): void {
    this.send(new Fault(error));
  }

  protected onInputEnd(index: number): void {
    this.detach(index);
    this.advance();
  }

  protected detach(index: number): void {
    this.open.delete(index);
    if (this.open.size === 0) this.isFinished = true;
    this.inputs[index].cut();
  }

  protected detachAll(): void {
    for (const index of this.open) this.detach(index);
  }

  protected tellSources(): void {
    for (const index of this.open) this.inputs[index].set(this.demand, this.wantsHold);
  }
}

import { currentClock } from '../../scope/time.js';
import { Fault } from '../fault.js';
import type { StreamNode } from '../stream-node.js';
import { Confluence } from './confluence.js';

/** An operator that keeps events back. What it keeps goes out ahead of an error or the end, so nothing is reordered or lost. */
export abstract class TimedOperator<In, Out> extends Confluence<In, Out> {
  /** The event that it owes its readers. */
  protected kept: { event: Out } | undefined = undefined;
  private cancelTimer: (() => void) | undefined = undefined;

  constructor(name: string, source: StreamNode<In>) {
    super(name, [source]);
  }

  /** What only more input can release is no work under way: whoever waited for it would wait for ever. */
  override get isWorking(): boolean {
    return super.isWorking || (this.kept !== undefined && this.hasTimer);
  }

  protected override get isExhausted(): boolean {
    return this.kept === undefined && super.isExhausted;
  }

  protected get hasTimer(): boolean {
    return this.cancelTimer !== undefined;
  }

  protected onTimer(): void {
    this.flush();
  }

  protected override onInputError(error: unknown): void {
    this.flush();
    this.send(new Fault(error));
  }

  protected override onInputEnd(index: number): void {
    this.flush();
    super.onInputEnd(index);
  }

  protected override dropKept(): void {
    this.kept = undefined;
    this.stopTimer();
  }

  /** Moves what is kept to the outbox. */
  protected flush(): void {
    if (this.kept !== undefined) this.outbox.offer(this.kept.event);
    this.dropKept();
  }

  protected startTimer(delay: number): void {
    this.stopTimer();
    this.cancelTimer = currentClock().setTimer(() => {
      this.cancelTimer = undefined;
      this.onTimer();
      this.advanceAlone();
    }, delay);
  }

  private stopTimer(): void {
    this.cancelTimer?.();
    this.cancelTimer = undefined;
  }
}

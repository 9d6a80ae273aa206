import { BUFFER_LIMIT, bufferFull } from '../../buffer-limit.js';
import { Queue } from '../../queue.js';
import { Fault } from '../fault.js';
import type { StreamNode } from '../stream-node.js';
import { Confluence } from './confluence.js';

/** How far one side runs ahead before it is held. Some slack, since its listeners may be what feeds the other. */
const LEAD = 1024;

function upstreamOf(start: StreamNode<unknown>): Set<StreamNode<unknown>> {
  const nodes = new Set([start]);
  for (const node of nodes) for (const source of node.sources) nodes.add(source);
  return nodes;
}

export class ZipOperator<Left, Right> extends Confluence<unknown, [Left, Right]> {
  private readonly queues = [new Queue<unknown>(), new Queue<unknown>()];
  /** Holding the side in front would then starve the side behind, for ever. */
  private readonly sharesSource: boolean;

  constructor(left: StreamNode<Left>, right: StreamNode<Right>) {
    super('zip', [left, right]);
    const leftNodes = upstreamOf(left);
    this.sharesSource = [...upstreamOf(right)].some((node) => leftNodes.has(node));
  }

  protected override get isExhausted(): boolean {
    const isSpent = (side: number): boolean => this.queues[side].size === 0 && this.inputs[side].source.isEnded;
    return !this.isWorking && (this.isFinished || isSpent(0) || isSpent(1));
  }

  protected onInput(item: unknown, side: number): void {
    if (this.queues[side].size < BUFFER_LIMIT) {
      this.queues[side].push(item);
    } else {
      // After a gap every pair would be a wrong one.
      this.outbox.offer(new Fault(bufferFull('the other side of zip', 'keep the two streams in step')));
      this.dropKept();
      this.detachAll();
    }
    this.pair();
  }

  protected override onInputError(error: unknown, side: number): void {
    this.onInput(new Fault(error), side);
  }

  protected override onInputEnd(side: number): void {
    this.detach(side);
    this.pair();
  }

  protected override dropKept(): void {
    for (const queue of this.queues) queue.clear();
  }

  protected override tellSources(): void {
    for (const side of this.open) {
      this.inputs[side].set(this.demand, this.wantsHold || (!this.sharesSource && this.queues[side].size >= LEAD));
    }
  }

  private pair(): void {
    const [left, right] = this.queues;
    for (;;) {
      if (left.peek() instanceof Fault) this.outbox.offer(left.shift() as Fault);
      else if (right.peek() instanceof Fault) this.outbox.offer(right.shift() as Fault);
      else if (left.size > 0 && right.size > 0) this.outbox.offer([left.shift() as Left, right.shift() as Right]);
      else break;
    }
    if (this.queues.some((queue, side) => queue.size === 0 && !this.open.has(side))) this.detachAll();
    this.advance();
  }
}

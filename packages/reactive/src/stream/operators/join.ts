import { invalidArgument } from '../../arguments.js';
import type { JoinControl, JoinEvent } from '../event-stream.js';
import type { StreamNode } from '../stream-node.js';
import { Confluence } from './confluence.js';
import { FlatMapOperator } from './flat-map.js';

const SIDES = ['left', 'right'] as const;

class TaggedNode<Left, Right> extends Confluence<unknown, JoinEvent<Left, Right>> {
  /** What these sides sent before the handler let go of them may still be on its way. */
  readonly dismissed = new Set<string>();

  dismiss(side: 'left' | 'right'): void {
    if (!SIDES.includes(side)) throw invalidArgument('the side to detach', '"left" or "right"', side);
    this.dismissed.add(side);
    this.detach(SIDES.indexOf(side));
    this.advance();
  }

  /** The end of a parent is an event here, and is still owed if it came while nobody was listening. */
  protected override get isExhausted(): boolean {
    return this.isFinished && !this.isWorking;
  }

  protected onInput(value: unknown, index: number): void {
    this.send({ side: SIDES[index], kind: 'event', value } as JoinEvent<Left, Right>);
  }

  protected override onInputEnd(index: number): void {
    this.outbox.offer({ side: SIDES[index], kind: 'end' });
    super.onInputEnd(index);
  }
}

/** The handler runs as a `flatMap` over the tagged events, which paces whatever it gives. */
export function joinNodes<Left, Right, Out>(
  left: StreamNode<Left>,
  right: StreamNode<Right>,
  handle: (event: JoinEvent<Left, Right>, control: JoinControl) => Iterable<Out> | undefined,
): StreamNode<Out> {
  const tagged = new TaggedNode<Left, Right>('join', [left, right]);
  const control: JoinControl = {
    detach: (side) => tagged.dismiss(side),
    end(): void {
      for (const side of SIDES) tagged.dismiss(side);
    },
  };
  return new FlatMapOperator(tagged, (event) => {
    const items = tagged.dismissed.has(event.side) ? [] : (handle(event, control) ?? []);
    if (typeof items[Symbol.iterator] === 'function') return items;
    throw invalidArgument("the result of join's handler", 'an iterable of the events to emit, or undefined', items);
  });
}

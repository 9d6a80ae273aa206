import type { EventStream } from '../stream/event-stream.js';
import { createCell } from './create-cell.js';
import { type Cell, write, writeFailure } from './graph/index.js';
import type { Signal } from './signal.js';
import { SignalNode } from './signal-node.js';

/**
 * A signal of the stream's latest event. It listens only while it is observed, and keeps its value in between and after
 * the stream's end. It holds an error event as its error, until the next event.
 */
export function toSignal<T, U = T>(stream: EventStream<T>, initial: U): Signal<T | U> {
  const cell: Cell = createCell<T | U>(initial, undefined, {
    onWire() {
      const subscription = stream.subscribe((event) => write(cell, event), {
        scope: null,
        onError: (error) => writeFailure(cell, error),
      });
      return () => subscription.dispose();
    },
  });
  return new SignalNode<T | U>(cell);
}

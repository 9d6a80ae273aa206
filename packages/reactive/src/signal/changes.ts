import type { EventStream } from '../stream/event-stream.js';
import { Stream } from '../stream/stream.js';
import type { Signal } from './signal.js';
import { SignalFedNode } from './signal-fed-node.js';

class ChangesNode<T> extends SignalFedNode<T, T> {
  protected onValue(value: T): void {
    if (!this.isSubscribing) this.write(value);
  }
}

export function changesOf<T>(signal: Signal<T>): EventStream<T> {
  return new Stream<T>(new ChangesNode(signal));
}

import type { Emitter } from './event-stream.js';
import { SerialNode } from './serial-node.js';
import { Stream } from './stream.js';

class EmitterStream<T> extends Stream<T, SerialNode<T>> implements Emitter<T> {
  emit(event: T): void {
    this.node.write(event);
  }

  error(error: unknown): void {
    this.node.writeError(error);
  }

  end(): void {
    this.node.writeEnd();
  }
}

/** A stream to write to. It cannot wait for a slow reader, and an event that nobody listens to is gone. */
export function emitter<T>(): Emitter<T> {
  return new EmitterStream<T>(new SerialNode());
}

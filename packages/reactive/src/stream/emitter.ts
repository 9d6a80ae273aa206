import { checkFunction, checkObject } from '../arguments.js';
import type { Emitter, EmitterOptions } from './event-stream.js';
import { HookedNode } from './hooked-node.js';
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
export function emitter<T>(options: EmitterOptions = {}): Emitter<T> {
  checkObject("emitter's options", options);
  const { onWire } = options;
  if (onWire === undefined) return new EmitterStream<T>(new SerialNode());
  checkFunction('onWire', onWire);
  return new EmitterStream<T>(new HookedNode(onWire));
}

import { invalidArgument } from '../arguments.js';
import { findObservable, type Subscribable } from '../scope/observable.js';
import { isSignal } from '../signal/signal-node.js';
import type { EventStream } from './event-stream.js';
import { IteratorNode } from './iterator-node.js';
import { ObservableNode } from './observable-node.js';
import { Stream } from './stream.js';

/** A signal is an async iterable, but one that is known never to end. */
class EndlessNode<T> extends IteratorNode<T> {
  override get isBoundToEnd(): boolean {
    return this.isClosed;
  }
}

function iterateOnce<T>(source: PromiseLike<T>): AsyncIterator<T> {
  const promise = Promise.resolve(source);
  // The stream reports a rejection to its readers, however late they come.
  promise.catch(() => {});
  return (async function* (): AsyncGenerator<T> {
    yield await promise;
  })();
}

/**
 * A stream of an iterable's items, or of a promise's value. It starts a microtask after its first reader comes, is
 * pulled only while its readers are ready, and lets timers run however long it is. A throw or a rejection is an error
 * event, followed by the end.
 *
 * Like any stream it is shared and runs once. It keeps its place through a pause and between calls of `next()`. When
 * the last reader leaves for good, the iterator is returned and the stream ends.
 *
 * It takes an observable too. That cannot be made to wait, so up to 65,536 of its values are kept for the readers.
 */
export function from<T>(source: AsyncIterable<T> | Iterable<T> | PromiseLike<T> | Subscribable<T>): EventStream<T> {
  if (source instanceof Stream) return source;
  if (isSignal(source))
    return new Stream(new EndlessNode(() => (source as AsyncIterable<T>)[Symbol.asyncIterator](), true));
  const openObservable = findObservable<T>(source);
  if (openObservable !== undefined) return new Stream(new ObservableNode(openObservable));
  const candidate = source as Partial<AsyncIterable<T> & Iterable<T> & PromiseLike<T>> | undefined;
  if (typeof candidate?.[Symbol.asyncIterator] === 'function') {
    return new Stream(new IteratorNode(() => (source as AsyncIterable<T>)[Symbol.asyncIterator](), true));
  }
  if (typeof candidate?.[Symbol.iterator] === 'function') {
    return new Stream(new IteratorNode(() => (source as Iterable<T>)[Symbol.iterator](), false));
  }
  if (typeof candidate?.then === 'function') {
    const iterator = iterateOnce(source as PromiseLike<T>);
    return new Stream(new IteratorNode(() => iterator, true));
  }
  throw invalidArgument('the source of from()', 'an iterable, an async iterable, a promise or an observable', source);
}

import { checkCount, checkFunction, invalidArgument } from '../arguments.js';
import { currentScope } from '../scope/running.js';
import type { SubscribeOptions, Subscription, WaitOptions } from '../scope/subscription.js';
import { toSignal } from '../signal/from-stream.js';
import type { Signal } from '../signal/index.js';
import type { EventStream, MapAsyncOptions } from './event-stream.js';
import { FilterOperator } from './operators/filter.js';
import { FlatMapOperator } from './operators/flat-map.js';
import { MapOperator } from './operators/map.js';
import { MapAsyncOperator } from './operators/map-async.js';
import { ReduceOperator } from './operators/reduce.js';
import { ScanOperator } from './operators/scan.js';
import { TakeOperator } from './operators/take.js';
import { StreamIterator } from './readers/stream-iterator.js';
import { ArrayWait, LastWait, NextWait } from './readers/stream-wait.js';
import { Subscriber } from './readers/subscriber.js';
import type { StreamNode } from './stream-node.js';

/**
 * What users hold: it checks arguments and builds nodes. Being apart from the node lets it know every operator while
 * the operators, which extend the node, know nothing of it.
 */
export class Stream<T, Node extends StreamNode<T> = StreamNode<T>> implements EventStream<T> {
  readonly node: Node;

  constructor(node: Node & StreamNode<T>) {
    this.node = node;
  }

  get isWired(): boolean {
    return this.node.isWired;
  }

  get isEnded(): boolean {
    return this.node.isEnded;
  }

  subscribe(listener: (event: T) => void, options?: SubscribeOptions): Subscription {
    return new Subscriber(this.node, listener, options).open();
  }

  map<U>(project: (event: T) => U): EventStream<U> {
    checkFunction("map's argument", project);
    return new Stream(new MapOperator(this.node, project));
  }

  filter<U extends T>(keep: (event: T) => event is U): EventStream<U>;
  filter(keep: (event: T) => boolean): EventStream<T>;
  filter(keep: (event: T) => boolean): EventStream<T> {
    checkFunction("filter's argument", keep);
    return new Stream(new FilterOperator(this.node, keep));
  }

  flatMap<U>(expand: (event: T) => Iterable<U>): EventStream<U> {
    checkFunction("flatMap's argument", expand);
    return new Stream(new FlatMapOperator(this.node, expand));
  }

  scan<U>(step: (state: U, event: T) => U, initial: U): EventStream<U> {
    checkFunction("scan's step", step);
    return new Stream(new ScanOperator(this.node, step, initial));
  }

  reduce<U>(step: (state: U, event: T) => U, initial: U): EventStream<U> {
    checkFunction("reduce's step", step);
    return new Stream(new ReduceOperator(this.node, step, initial));
  }

  take(count: number): EventStream<T> {
    checkCount("take's count", count, 0);
    return new Stream(new TakeOperator(this.node, count));
  }

  mapAsync<U>(
    project: (event: T, request: { readonly signal: AbortSignal }) => U | PromiseLike<U>,
    options: MapAsyncOptions = {},
  ): EventStream<U> {
    checkFunction("mapAsync's argument", project);
    if (typeof options !== 'object' || options === null) {
      throw invalidArgument("mapAsync's options", 'an object such as { concurrency: 4 }', options);
    }
    const { concurrency = 1 } = options;
    checkCount('concurrency', concurrency, 1);
    return new Stream(new MapAsyncOperator(this.node, project, concurrency));
  }

  toSignal<U = T>(initial: U): Signal<T | U> {
    return toSignal<T, U>(this, initial);
  }

  next(options?: WaitOptions): Promise<T> {
    return new NextWait(this.node).open(options);
  }

  last(options?: WaitOptions): Promise<T> {
    return new LastWait(this.node).open(options);
  }

  toArray(options?: WaitOptions): Promise<T[]> {
    return new ArrayWait(this.node).open(options);
  }

  [Symbol.asyncIterator](): AsyncIterator<T> {
    return new StreamIterator(this.node).start(currentScope());
  }
}

export function isStream(value: unknown): value is EventStream<unknown> {
  return value instanceof Stream;
}

export function nodeOf<T>(stream: EventStream<T>): StreamNode<T> {
  if (stream instanceof Stream) return stream.node;
  throw invalidArgument('the stream', 'one made by skerry/reactive', stream);
}

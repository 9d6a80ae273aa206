import { checkCount, checkFunction, invalidArgument } from '../arguments.js';
import { BUFFER_LIMIT } from '../buffer-limit.js';
import { makeObservable } from '../scope/observable.js';
import { currentScope } from '../scope/running.js';
import type { SubscribeOptions, Subscription, WaitOptions } from '../scope/subscription.js';
import { checkDelay } from '../scope/time.js';
import { toSignal } from '../signal/from-stream.js';
import type { Signal } from '../signal/index.js';
import type { BufferOptions, EventOf, EventStream, JoinControl, JoinEvent, MapAsyncOptions } from './event-stream.js';
import { BufferOperator } from './operators/buffer.js';
import { ConcatOperator } from './operators/concat.js';
import { DebounceOperator } from './operators/debounce.js';
import { isNewBy } from './operators/distinct.js';
import { FilterOperator } from './operators/filter.js';
import { FlatMapOperator } from './operators/flat-map.js';
import { joinNodes } from './operators/join.js';
import { MapOperator } from './operators/map.js';
import { MapAsyncOperator } from './operators/map-async.js';
import { MergeOperator } from './operators/merge.js';
import { ReduceOperator } from './operators/reduce.js';
import { ScanOperator } from './operators/scan.js';
import { TakeOperator } from './operators/take.js';
import { TakeUntilOperator } from './operators/take-until.js';
import { ThrottleOperator } from './operators/throttle.js';
import { ZipOperator } from './operators/zip.js';
import { StreamIterator } from './readers/stream-iterator.js';
import { ArrayWait, EndWait, LastWait, NextWait } from './readers/stream-wait.js';
import { Subscriber } from './readers/subscriber.js';
import type { StreamNode } from './stream-node.js';

let isObservable = false;

/**
 * What users hold: it checks arguments and builds nodes. Being apart from the node lets it know every operator while
 * the operators, which extend the node, know nothing of it.
 */
export class Stream<T, Node extends StreamNode<T> = StreamNode<T>> implements EventStream<T> {
  readonly node: Node;

  constructor(node: Node & StreamNode<T>) {
    this.node = node;
    if (isObservable === false) {
      makeObservable(Stream.prototype);
      isObservable = true;
    }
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

  drop(count: number): EventStream<T> {
    checkCount("drop's count", count, 0);
    let seen = 0;
    return this.filter(() => ++seen > count);
  }

  takeUntil(stop: EventStream<unknown>): EventStream<T> {
    return new Stream(new TakeUntilOperator(this.node, nodeOf(stop)));
  }

  distinct(equals: (a: T, b: T) => boolean = Object.is): EventStream<T> {
    checkFunction("distinct's argument", equals);
    return this.filter(isNewBy(equals));
  }

  buffer(size: number, options: BufferOptions = {}): EventStream<T[]> {
    if (!Number.isInteger(size) || size < 1 || size > BUFFER_LIMIT) {
      throw invalidArgument("buffer's size", `a whole number from 1 to ${BUFFER_LIMIT}`, size);
    }
    if (typeof options !== 'object' || options === null) {
      throw invalidArgument("buffer's options", 'an object such as { maxWait: 100 }', options);
    }
    if (options.maxWait !== undefined) checkDelay('maxWait', options.maxWait);
    return new Stream(new BufferOperator(this.node, size, options.maxWait));
  }

  debounce(quiet: number): EventStream<T> {
    checkDelay("debounce's argument", quiet);
    return new Stream(new DebounceOperator(this.node, quiet));
  }

  throttle(period: number): EventStream<T> {
    checkDelay("throttle's period", period);
    return new Stream(new ThrottleOperator(this.node, period));
  }

  merge<Others extends EventStream<unknown>[]>(...others: Others): EventStream<T | EventOf<Others[number]>> {
    const sources = [this.node, ...others.map(nodeOf)] as StreamNode<T | EventOf<Others[number]>>[];
    return new Stream(new MergeOperator('merge', sources));
  }

  concat<Others extends EventStream<unknown>[]>(...others: Others): EventStream<T | EventOf<Others[number]>> {
    const sources = [this.node, ...others.map(nodeOf)] as StreamNode<T | EventOf<Others[number]>>[];
    return new Stream(new ConcatOperator('concat', sources));
  }

  zip<U>(other: EventStream<U>): EventStream<[T, U]> {
    return new Stream(new ZipOperator(this.node, nodeOf(other)));
  }

  join<Right, U = never>(
    other: EventStream<Right>,
    handle: (event: JoinEvent<T, Right>, control: JoinControl) => Iterable<U> | undefined,
  ): EventStream<U> {
    checkFunction("join's handler", handle);
    return new Stream(joinNodes(this.node, nodeOf(other), handle));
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

  ended(options?: WaitOptions): Promise<void> {
    return new EndWait(this.node).open(options);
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

import { checkFunction, invalidArgument } from '../arguments.js';
import type { ListSignal } from '../list/list-signal.js';
import { makeObservable } from '../scope/observable.js';
import type { SubscribeOptions, Subscription } from '../scope/subscription.js';
import type { EventStream } from '../stream/event-stream.js';
import { changesOf } from './changes.js';
import { createCell } from './create-cell.js';
import { Cell, peek, read, untracked } from './graph/index.js';
import { SignalIterator } from './iterate.js';
import type { Signal, SignalOptions } from './signal.js';
import { SignalListener } from './signal-listener.js';
import { switchMap } from './switch-map.js';

let isObservable = false;

/** The API of one cell of the graph. Every kind of signal extends it. */
export class SignalNode<T> implements Signal<T> {
  declare readonly cell: Cell;
  /** Not assigned until it is asked for, which keeps other signals one field small. */
  declare private changeStream: EventStream<T> | undefined;

  constructor(cell: Cell) {
    this.cell = cell;
    if (isObservable === false) {
      makeObservable(SignalNode.prototype);
      isObservable = true;
    }
  }

  get isWired(): boolean {
    return this.cell.isWired;
  }

  get changes(): EventStream<T> {
    if (this.changeStream === undefined || this.changeStream.isEnded) this.changeStream = changesOf(this);
    return this.changeStream;
  }

  get(): T {
    return read(this.cell) as T;
  }

  peek(): T {
    return peek(this.cell) as T;
  }

  subscribe(listener: (value: T, previous: T | undefined) => void, options?: SubscribeOptions): Subscription {
    return new SignalListener(this.cell, listener, options).open();
  }

  map<U>(project: (value: T) => U): Signal<U> {
    checkFunction('the function given to map', project);
    const map = (): U => {
      const value = this.get();
      return untracked(() => project(value));
    };
    return new SignalNode<U>(new Cell(undefined, map));
  }

  scan<U>(step: (state: U, value: T) => U, initial: U): Signal<U> {
    checkFunction('the function given to scan', step);
    let folded = 0;
    const scan = (state: unknown): unknown => {
      const value = this.get();
      const version = this.cell.version;
      // A forced recomputation must not count the same value twice.
      if (version === folded) return state;
      const next = untracked(() => step(state as U, value));
      folded = version;
      return next;
    };
    return new SignalNode<U>(new Cell(initial, scan));
  }

  recover<U = T>(handle: (error: unknown) => U): Signal<T | U> {
    checkFunction('the function given to recover', handle);
    const recover = (): T | U => {
      try {
        return this.get();
      } catch (error) {
        return untracked(() => handle(error));
      }
    };
    return new SignalNode<T | U>(new Cell(undefined, recover));
  }

  switchMap<U>(select: (value: T) => ListSignal<U>): ListSignal<U>;
  switchMap<U>(select: (value: T) => Signal<U>): Signal<U>;
  switchMap<U>(select: (value: T) => EventStream<U>): EventStream<U>;
  switchMap(select: (value: T) => Signal<unknown> | EventStream<unknown>): Signal<unknown> | EventStream<unknown> {
    checkFunction('the function given to switchMap', select);
    return switchMap(this.map(select));
  }

  [Symbol.asyncIterator](): AsyncIterator<T> {
    return new SignalIterator<T>(this.cell);
  }
}

export function isSignal(value: unknown): value is Signal<unknown> {
  return value instanceof SignalNode;
}

export function cellOf(name: string, value: unknown): Cell {
  if (value instanceof SignalNode) return value.cell;
  throw invalidArgument(name, 'a signal', value);
}

/**
 * A signal derived from those that `compute` reads. It is computed when it is read and one of them has changed, never
 * sooner, and needs no disposal: while nothing observes it, its sources do not know of it.
 *
 * What `compute` throws is kept, and thrown by each read until a source changes. `previous` is the last value that it
 * returned. Reading itself, by any route, is `ERR_CYCLE`.
 */
export function computed<T>(compute: (previous: T | undefined) => T, options?: SignalOptions<T>): Signal<T> {
  checkFunction('the formula of a computed', compute);
  return new SignalNode<T>(createCell(undefined, compute, options));
}

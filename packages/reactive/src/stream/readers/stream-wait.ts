import { Wait } from '../../scope/wait.js';
import { SkerryError } from '../../skerry-error.js';
import type { Sink } from '../sink.js';
import type { StreamNode } from '../stream-node.js';
import { Tap } from '../tap.js';

/** A promise of something that a stream will do. */
abstract class StreamWait<T, Result> extends Wait<Result> implements Sink<T> {
  readonly isAwaited = true;
  protected readonly tap: Tap<T>;

  constructor(source: StreamNode<T>, what: string) {
    super(what);
    this.tap = new Tap(source, this);
  }

  abstract onEvent(event: T): void;

  onError(error: unknown): void {
    this.reject(error);
  }

  onEnd(): void {
    const message = `the stream ended before ${this.what} had an event; use toArray() if it may be empty`;
    this.reject(new SkerryError('ERR_STREAM_ENDED', message));
  }

  protected activate(): void {
    this.tap.set('wired');
  }

  protected deactivate(isFinal: boolean): void {
    if (!isFinal) this.tap.set('paused');
  }

  protected override release(): void {
    super.release();
    this.tap.set(this.outcome === 'rejected' ? 'left' : 'resting');
  }
}

export class NextWait<T> extends StreamWait<T, T> {
  constructor(source: StreamNode<T>) {
    super(source, 'next()');
  }

  onEvent(event: T): void {
    this.resolve(event);
  }

  /** An error is one event like any other: the caller may well ask for the next. */
  override onError(error: unknown): void {
    this.tap.set('resting');
    this.reject(error);
  }
}

export class LastWait<T> extends StreamWait<T, T> {
  private hasEvent = false;
  private latest: T | undefined = undefined;

  constructor(source: StreamNode<T>) {
    super(source, 'last()');
  }

  onEvent(event: T): void {
    this.hasEvent = true;
    this.latest = event;
  }

  override onEnd(): void {
    if (this.hasEvent) this.resolve(this.latest as T);
    else super.onEnd();
  }
}

export class ArrayWait<T> extends StreamWait<T, T[]> {
  private readonly events: T[] = [];

  constructor(source: StreamNode<T>) {
    super(source, 'toArray()');
  }

  onEvent(event: T): void {
    this.events.push(event);
  }

  override onEnd(): void {
    this.resolve(this.events);
  }
}

export class EndWait<T> extends StreamWait<T, void> {
  constructor(source: StreamNode<T>) {
    super(source, 'ended()');
  }

  onEvent(): void {}

  override onEnd(): void {
    this.resolve();
  }
}

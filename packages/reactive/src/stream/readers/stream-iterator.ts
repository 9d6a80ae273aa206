import { Queue } from '../../queue.js';
import { Owned } from '../../scope/owned.js';
import { scopeDisposed } from '../../scope/wait.js';
import { EventBuffer } from '../event-buffer.js';
import { Fault } from '../fault.js';
import type { Sink } from '../sink.js';
import type { StreamNode } from '../stream-node.js';
import { Tap } from '../tap.js';

interface Request<T> {
  resolve(result: IteratorResult<T>): void;
  reject(error: unknown): void;
}

/** `for await`. It holds the stream whenever no `next()` is waiting, so nothing is taken that `break` would lose. */
export class StreamIterator<T> extends Owned implements AsyncIterableIterator<T>, Sink<T> {
  readonly isAwaited = true;
  private readonly tap: Tap<T>;
  private readonly requests = new Queue<Request<T>>();
  private readonly events = new EventBuffer<T>('a for await loop');
  /** Nothing will be added to `events`. */
  private isFinished = false;

  constructor(source: StreamNode<T>) {
    super();
    this.tap = new Tap(source, this);
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<IteratorResult<T>> {
    return new Promise((resolve, reject) => {
      this.requests.push({ resolve, reject });
      this.answer();
    });
  }

  return(): Promise<IteratorResult<T>> {
    this.events.clear();
    this.onEnd();
    return Promise.resolve({ done: true, value: undefined });
  }

  onEvent(event: T): void {
    this.events.offer(event);
    this.answer();
  }

  onError(error: unknown): void {
    this.events.offer(new Fault(error));
    this.onEnd();
  }

  /** It leaves its scope now: what has arrived is the loop's to finish, whatever becomes of the scope. */
  onEnd(): void {
    this.isFinished = true;
    this.dispose();
    this.answer();
  }

  protected activate(): void {
    this.answer();
  }

  protected deactivate(isFinal: boolean): void {
    if (!isFinal) this.tap.set('paused');
  }

  protected override release(): void {
    this.tap.cut();
    if (this.isFinished) return;
    this.events.clear();
    this.onError(scopeDisposed('a for await loop'));
  }

  private answer(): void {
    if (this.isPaused) return;
    const { requests, events } = this;
    while (requests.size > 0 && events.size > 0) {
      const item = events.shift();
      if (item instanceof Fault) {
        requests.shift().reject(item.error);
        void this.return();
        return;
      }
      requests.shift().resolve({ done: false, value: item });
    }
    if (!this.isFinished) this.tap.set('wired', requests.size === 0);
    else while (requests.size > 0) requests.shift().resolve({ done: true, value: undefined });
  }
}

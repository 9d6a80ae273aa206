import { BUFFER_LIMIT, bufferFull } from '../buffer-limit.js';
import { Queue } from '../queue.js';
import { currentScope } from '../scope/running.js';
import { scopeDisposed } from '../scope/wait.js';
import type { Cell } from './graph/index.js';
import { SignalListener } from './signal-listener.js';

interface Request<T> {
  resolve(result: IteratorResult<T, undefined>): void;
  reject(error: unknown): void;
}

class LoopListener<T> extends SignalListener<T> {
  onRelease: (() => void) | undefined = undefined;
  onEnding: (() => void) | undefined = undefined;

  override deliverEnd(): void {
    this.onEnding?.();
  }

  protected override release(): void {
    super.release();
    this.onRelease?.();
  }
}

/** Keeps one value for a loop that is busy: the latest. It subscribes on the first `next`. */
export class SignalIterator<T> implements AsyncIterableIterator<T> {
  private readonly listener: LoopListener<T>;
  private readonly requests = new Queue<Request<T>>();
  private latest: { value: T } | undefined = undefined;
  private failure: { error: unknown } | undefined = undefined;
  private state: 'new' | 'listening' | 'ended' = 'new';

  constructor(cell: Cell) {
    this.listener = new LoopListener<T>(
      cell,
      (value) => {
        this.latest = { value };
        this.answer();
      },
      { scope: currentScope() ?? null, onError: (error) => this.end({ error }) },
    );
    this.listener.onEnding = () => this.end(undefined);
    this.listener.onRelease = () => {
      if (this.state !== 'ended') this.end({ error: scopeDisposed('a loop over a signal') });
    };
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<IteratorResult<T, undefined>> {
    return new Promise((resolve, reject) => {
      if (this.requests.size >= BUFFER_LIMIT) throw bufferFull('a signal', 'await each next() before calling it again');
      if (this.state === 'new') {
        this.state = 'listening';
        this.listener.open();
      }
      this.requests.push({ resolve, reject });
      this.answer();
    });
  }

  async return(): Promise<IteratorResult<T, undefined>> {
    this.latest = undefined;
    this.end(undefined);
    return { done: true, value: undefined };
  }

  private end(failure: { error: unknown } | undefined): void {
    this.state = 'ended';
    this.failure = failure;
    this.answer();
    this.listener.dispose();
  }

  private answer(): void {
    while (this.requests.size > 0 && (this.latest !== undefined || this.state === 'ended')) {
      const request = this.requests.shift();
      if (this.latest !== undefined) {
        request.resolve({ done: false, value: this.latest.value });
        this.latest = undefined;
      } else if (this.failure !== undefined) {
        request.reject(this.failure.error);
        this.failure = undefined;
      } else {
        request.resolve({ done: true, value: undefined });
      }
    }
  }
}

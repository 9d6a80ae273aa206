import { ScopeNode } from '../scope/scope.js';
import { untracked } from '../signal/graph/index.js';
import { SkerryError } from '../skerry-error.js';
import { from } from '../stream/from.js';
import { raiseUnhandled } from '../stream/stray-error.js';
import type { Load } from './resource.js';
import { isThenable, type Result } from './result.js';
import { checkProgress } from './state.js';

export interface RequestHooks<T> {
  onAnswer(request: LoadRequest<T>, result: Result<T>): void;
  onProgress(request: LoadRequest<T>, fraction: number): void;
}

/** One call of a load function. It is the scope of what that call makes, and says nothing once it is cancelled. */
export class LoadRequest<T> {
  phase: 'pending' | 'streaming' | 'finished' = 'pending';
  readonly serial: number;
  /** Counts from 1, and starts again when a stream delivers. */
  attempt: number;
  private readonly scope: ScopeNode;
  private readonly hooks: RequestHooks<T>;

  constructor(serial: number, attempt: number, owner: ScopeNode, hooks: RequestHooks<T>) {
    this.serial = serial;
    this.attempt = attempt;
    this.scope = new ScopeNode().start(owner);
    this.hooks = hooks;
  }

  /** What `load` reads before its first `await` is tracked by the caller. */
  run(load: Load<T>): void {
    const controller = new AbortController();
    this.scope.onDispose(() => {
      if (this.phase !== 'finished') controller.abort();
    });
    const progress = (fraction: number): void => {
      checkProgress(fraction);
      if (!this.scope.isDisposed && this.phase !== 'finished') this.hooks.onProgress(this, fraction);
    };
    try {
      const source = this.scope.run(() => load({ signal: controller.signal, progress }));
      if (!isThenable(source) && isAsyncIterable(source)) untracked(() => this.follow(source));
      else this.wait(Promise.resolve(source));
    } catch (error) {
      this.wait(Promise.reject(error));
    }
  }

  cancel(): void {
    try {
      untracked(() => this.scope.dispose());
    } catch (error) {
      // A cleanup of the old load must not stop the new one.
      raiseUnhandled(error);
    }
  }

  private wait(promise: Promise<T>): void {
    promise.then(
      (value) => this.finish({ ok: true, value }),
      (error) => this.finish({ ok: false, error }),
    );
  }

  private follow(source: AsyncIterable<T>): void {
    let isEmpty = true;
    const answer = (result: Result<T>): void => {
      isEmpty = false;
      if (result.ok) this.attempt = 1;
      this.hooks.onAnswer(this, result);
    };
    this.phase = 'streaming';
    from(source).subscribe((value) => answer({ ok: true, value }), {
      scope: this.scope,
      onError: (error) => answer({ ok: false, error }),
      onEnd: () => {
        this.phase = 'finished';
        const message = 'the source of a resource ended without a value; yield one before it ends';
        if (isEmpty) answer({ ok: false, error: new SkerryError('ERR_STREAM_ENDED', message) });
      },
    });
  }

  private finish(result: Result<T>): void {
    if (this.scope.isDisposed) return;
    this.phase = 'finished';
    this.hooks.onAnswer(this, result);
  }
}

function isAsyncIterable<T>(source: PromiseLike<T> | AsyncIterable<T>): source is AsyncIterable<T> {
  return typeof (source as AsyncIterable<T> | undefined)?.[Symbol.asyncIterator] === 'function';
}

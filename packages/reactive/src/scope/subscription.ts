/** Something that listens until it is disposed of. */
export interface Subscription extends Disposable {
  /** True while it, or a scope that owns it, is paused. */
  readonly isPaused: boolean;
  readonly isDisposed: boolean;
  /** Releases the source. A stream's events are missed meanwhile; a signal delivers its latest value on resume. */
  pause(): void;
  resume(): void;
  /** Final and idempotent. The listener does not run again, even for an event that is already on its way. */
  dispose(): void;
}

/** Owns the subscriptions, effects and scopes made inside it, and pauses or disposes of them together. */
export interface Scope extends Subscription {
  /** Runs `body` with this as the current scope, up to its first `await`. */
  run<T>(body: () => T): T;
  /** Takes it over from its present owner. False if it is here already, or either is disposed of. */
  add(subscription: Subscription): boolean;
  /** Lets it live on with no owner. */
  remove(subscription: Subscription): void;
  /** Cleanups run newest first, after what the scope owns is disposed of. One added too late runs at once. */
  onDispose(cleanup: () => void): void;
  /** Runs each time it is paused, by hand or through a scope that owns it. Disposal is not a pause. */
  onPause(hook: () => void): void;
  onResume(hook: () => void): void;
  /**
   * Claims a shared scope: it is disposed of when its last link is. The link belongs to the current scope.
   * Links do not stand in the way of `dispose()`, or of the scope's own owner.
   */
  keepAlive(): Subscription;
  /** Takes the errors of listeners in this scope and below. What a handler throws goes on to the next scope up. */
  onError(handler: (error: unknown) => void): void;
}

/** Decides where and when a listener runs. `queueMicrotask` and `setImmediate` are executors. */
export type Executor = (run: () => void) => void;

export interface SubscribeOptions {
  /** Higher runs first; ties keep their order. Default 0. */
  priority?: number;
  /** Disposes of the subscription at the first value. */
  once?: boolean;
  /** Values, errors and the end keep their order. At most 65,536 wait; then the subscription fails. */
  executor?: Executor;
  /** Default: the current scope. `null`: none. */
  scope?: Scope | null;
  /** Aborting it disposes of the subscription. */
  signal?: AbortSignal;
  /** Takes the source's errors. Without it they go where the listener's own errors go. */
  onError?: (error: unknown) => void;
  onEnd?: () => void;
}

export interface WaitOptions {
  /** Aborting it rejects the wait with its reason. */
  signal?: AbortSignal;
  /** Milliseconds, like every duration in the API. Past it, the wait rejects with `ERR_TIMEOUT`. */
  timeout?: number;
}

import { checkAbortSignal, checkFunction, checkObject, invalidArgument } from '../arguments.js';
import { BUFFER_LIMIT, bufferFull } from '../buffer-limit.js';
import { SkerryError } from '../skerry-error.js';
import { Backlog, type BacklogOwner } from './backlog.js';
import { Owned } from './owned.js';
import { routeError } from './route-error.js';
import { running } from './running.js';
import { chooseOwner } from './scope.js';
import type { SubscribeOptions } from './subscription.js';

const NO_OPTIONS: SubscribeOptions = {};

function checkOptions(options: SubscribeOptions): void {
  checkObject('the options', options);
  const { priority, executor, signal, onError, onEnd } = options;
  if (priority !== undefined && (typeof priority !== 'number' || Number.isNaN(priority))) {
    throw invalidArgument('priority', 'a number', priority);
  }
  if (executor !== undefined) checkFunction('executor', executor);
  if (signal !== undefined) checkAbortSignal('the signal option', signal);
  if (onError !== undefined) checkFunction('onError', onError);
  if (onEnd !== undefined) checkFunction('onEnd', onEnd);
}

/**
 * What `subscribe` returns, for streams and signals alike: everything in `SubscribeOptions` but the ordering by
 * `priority`, which is the source's. A subclass joins its source in `activate` and leaves it in `deactivate`;
 * `subscribe` is then `new Subclass(...).open()`.
 *
 * Callbacks run inside the scope that owns the subscription, never the writer's. Each `deliver` method throws what no
 * handler took: the source sets that aside, runs its other listeners, and then throws it at the writer.
 */
export abstract class Listener<T> extends Owned implements BacklogOwner {
  readonly priority: number;
  protected readonly listener: (value: T, previous: T | undefined) => void;
  /** No executor and no `once`: a subclass may call the listener directly. */
  protected readonly isPlain: boolean;
  private readonly options: SubscribeOptions;
  private readonly backlog: Backlog | undefined;
  private waitingValues = 0;
  private onAbort: (() => void) | undefined = undefined;

  constructor(listener: (value: T, previous: T | undefined) => void, options: SubscribeOptions = NO_OPTIONS) {
    super();
    checkFunction('the listener', listener);
    if (options !== NO_OPTIONS) checkOptions(options);
    this.listener = listener;
    this.options = options === NO_OPTIONS ? options : { ...options };
    this.priority = options.priority ?? 0;
    this.backlog = options.executor && new Backlog(options.executor, this);
    this.isPlain = this.backlog === undefined && !options.once;
  }

  /** True while deliveries wait for the executor. */
  get hasBacklog(): boolean {
    return this.backlog !== undefined && this.backlog.size > 0;
  }

  get isStale(): boolean {
    return this.waitingValues > 0;
  }

  stopPropagation(): void {
    if (this.backlog !== undefined) {
      const message = 'a listener on an executor runs too late to stop propagation; subscribe without the executor';
      throw new SkerryError('ERR_NO_DELIVERY', message);
    }
    this.onStopPropagation();
  }

  /** Joins the scope and starts to listen. If that throws, the caller gets no handle, so nothing stays subscribed. */
  open(): this {
    const owner = chooseOwner(this.options.scope);
    const signal = this.options.signal;
    if (signal?.aborted) {
      this.dispose();
      return this;
    }
    if (signal !== undefined) {
      this.onAbort = () => this.dispose();
      signal.addEventListener('abort', this.onAbort);
    }
    try {
      return this.start(owner);
    } catch (error) {
      this.dispose();
      throw error;
    }
  }

  deliver(value: T, previous?: T): void {
    if (this.state !== 'active') return;
    if (this.backlog === undefined) this.runListener(value, previous);
    else this.deferValue(this.backlog, value, previous);
  }

  deliverError(error: unknown): void {
    if (this.state !== 'active') return;
    if (this.backlog === undefined) this.runOnError(error);
    else this.defer(this.backlog, () => this.runOnError(error));
  }

  /** Disposes of the subscription, then runs `onEnd`. */
  deliverEnd(): void {
    if (this.state !== 'active') return;
    if (this.backlog === undefined) this.runOnEnd();
    else this.backlog.push(() => this.runOnEnd());
  }

  /** `hasBacklog` may have changed. */
  onBacklog(): void {}

  override reconcile(): void {
    super.reconcile();
    this.backlog?.schedule();
  }

  /** An override calls this too. */
  protected override release(): void {
    this.backlog?.clear();
    if (this.onAbort !== undefined) this.options.signal?.removeEventListener('abort', this.onAbort);
  }

  /** The running listener asks that those of lower `priority` on its source miss this value. The source sees to it. */
  protected onStopPropagation(): void {}

  protected invoke(value: T, previous: T | undefined): void {
    const listener = this.listener;
    listener(value, previous);
  }

  private deferValue(backlog: Backlog, value: T, previous: T | undefined): void {
    this.waitingValues++;
    this.defer(backlog, () => {
      this.waitingValues--;
      this.runListener(value, previous);
    });
  }

  private defer(backlog: Backlog, delivery: () => void): void {
    if (backlog.size < BUFFER_LIMIT) {
      backlog.push(delivery);
    } else if (backlog.size === BUFFER_LIMIT) {
      // In line behind what was accepted, so the listener sees an unbroken run of values and then the reason it ends.
      backlog.push(() => {
        this.dispose();
        this.runOnError(bufferFull('an executor', 'write more slowly, or subscribe without one'));
      });
    }
  }

  private runListener(value: T, previous: T | undefined): void {
    const outer = running.scope;
    const outerListener = running.listener;
    running.scope = this.owner;
    running.listener = this;
    try {
      if (this.options.once) this.dispose();
      this.invoke(value, previous);
    } catch (error) {
      routeError(error, this.owner);
    } finally {
      running.scope = outer;
      running.listener = outerListener;
    }
  }

  private runOnError(error: unknown): void {
    const onError = this.options.onError;
    if (onError === undefined) routeError(error, this.owner);
    else this.runInScope(() => onError(error));
  }

  private runOnEnd(): void {
    this.dispose();
    if (this.options.onEnd !== undefined) this.runInScope(this.options.onEnd);
  }

  private runInScope(callback: () => void): void {
    const outer = running.scope;
    running.scope = this.owner;
    try {
      callback();
    } catch (error) {
      routeError(error, this.owner);
    } finally {
      running.scope = outer;
    }
  }
}

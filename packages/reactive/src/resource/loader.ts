import { currentScope } from '../scope/running.js';
import { ScopeNode } from '../scope/scope.js';
import { currentClock } from '../scope/time.js';
import { scopeDisposed } from '../scope/wait.js';
import { batch } from '../signal/batch.js';
import { Cell, peek, read, write } from '../signal/graph/index.js';
import type { Signal } from '../signal/signal.js';
import type { Backoff } from './backoff.js';
import { Outcome } from './outcome.js';
import { LoadRequest, type RequestHooks } from './request.js';
import type { Load } from './resource.js';
import { Result } from './result.js';
import { type AsyncState, toData, toError, toRefreshing, toReloading, toRetrying } from './state.js';

/** Under an order that lets requests overlap, one more than this aborts the oldest. */
const MAX_REQUESTS = 1024;

interface Plan<T> {
  readonly load: Load<T>;
  readonly dependencies: readonly Signal<unknown>[];
  readonly order: 'latest' | 'monotonic' | 'arrival';
  readonly backoff: Backoff | undefined;
  readonly initial: AsyncState<T>;
}

/** Why the launcher is to run. After `set` it only takes up the dependencies. */
type Cause = 'first' | 'refresh' | 'reload' | 'retry' | 'set';

/**
 * Decides when a resource loads and which answers show.
 *
 * Loads start in a formula, the launcher. That makes them lazy and tracked, and no reader can see a new dependency
 * beside a state that is not yet loading. The state is a plain field: its readers depend on the launcher, for the
 * changes made there, and on `revision`, for all the others.
 */
export class Loader<T> implements RequestHooks<T> {
  state: AsyncState<T>;
  outcome: Outcome<T> = new Outcome();
  private readonly plan: Plan<T>;
  private readonly life: ScopeNode = new ScopeNode().start(currentScope());
  private readonly trigger: Cell = new Cell(0, undefined);
  private readonly revision: Cell = new Cell(0, undefined);
  private readonly launcher: Cell = new Cell(undefined, () => this.launch());
  /** Oldest first. */
  private readonly requests = new Set<LoadRequest<T>>();
  private cause: Cause | undefined = 'first';
  private isLaunching = false;
  private newest: LoadRequest<T> | undefined = undefined;
  private launches = 0;
  private shownSerial = 0;
  private cancelRetry: (() => void) | undefined = undefined;

  constructor(plan: Plan<T>) {
    this.plan = plan;
    this.state = plan.initial;
    this.life.onDispose(() => this.end());
  }

  track(): this {
    read(this.launcher);
    read(this.revision);
    return this;
  }

  restart(cause: Cause): void {
    if (this.life.isDisposed) return;
    batch(() => {
      this.cause = cause;
      bump(this.trigger);
      peek(this.launcher);
    });
  }

  reset(): void {
    if (this.life.isDisposed) return;
    batch(() => {
      this.cancel(() => true);
      this.state = this.plan.initial;
      this.cause = 'first';
      bump(this.trigger);
      if (this.outcome.isAwaited) peek(this.launcher);
    });
  }

  set(state: AsyncState<T>): void {
    if (this.life.isDisposed) return;
    batch(() => {
      if (state.isFromCache && this.cause === 'first') return this.show(state);
      if (this.cause === 'first') this.cause = 'set';
      // A change of a dependency that nobody has noticed yet came before this write, and must not undo it.
      peek(this.launcher);
      if (state.isFromCache && this.state.isLoading && this.newest !== undefined) return this.show(toRefreshing(state));
      this.cancel((request) => request.phase === 'pending');
      if (state.isLoading) this.reopen();
      else this.settle(state.status === 'data' ? { ok: true, value: state.value } : { ok: false, error: state.error });
      this.show(state);
    });
  }

  onProgress(request: LoadRequest<T>, progress: number): void {
    if (request === this.newest && this.state.isLoading) this.show({ ...this.state, progress });
  }

  onAnswer(request: LoadRequest<T>, answer: Result<T>): void {
    batch(() => {
      // Whoever awaits the promise does not observe the dependencies, yet wants the result for their present values.
      if (this.outcome.isAwaited && !this.isLaunching) peek(this.launcher);
      if (!this.requests.has(request)) return;
      if (request === this.newest) this.takeNewest(request, answer);
      else if (this.plan.order === 'arrival' || request.serial > this.shownSerial) this.takeOlder(request, answer);
    });
  }

  private takeNewest(request: LoadRequest<T>, answer: Result<T>): void {
    const wait = Result.guard(() => (answer.ok ? undefined : this.plan.backoff?.(answer.error, request.attempt)));
    // `when`, and the failed load's cleanups below, are user code: either may restart, reset or end the resource.
    if (request !== this.newest) return;
    if (!answer.ok && wait.ok && wait.value !== undefined) {
      this.cancel((other) => other === request);
      if (this.life.isDisposed || this.newest !== undefined || this.cause === 'first') return;
      this.newest = request;
      this.cancelRetry = currentClock().setTimer(() => this.restart('retry'), wait.value);
      this.reopen();
      this.show(toRetrying(this.state, answer.error));
      return;
    }
    const result = wait.ok ? answer : wait;
    this.shownSerial = request.serial;
    this.settle(result);
    this.show(this.stateAfter(result));
  }

  private takeOlder(request: LoadRequest<T>, answer: Result<T>): void {
    const state = this.stateAfter(answer);
    const { isLoading, isRetrying, progress } = this.state;
    this.shownSerial = request.serial;
    this.show(isLoading ? { ...toRefreshing(state), isRetrying, progress } : state);
  }

  private stateAfter(result: Result<T>): AsyncState<T> {
    return result.ok ? toData(result.value) : toError(this.state, result.error);
  }

  private launch(): number {
    if (this.life.isDisposed) return this.launches;
    const asked = this.cause ?? 'reload';
    const cause = asked !== 'first' && asked !== 'set' && this.isOutdated() ? 'reload' : asked;
    this.cause = undefined;
    this.isLaunching = true;
    try {
      read(this.trigger);
      // An error in a dependency is a change like any other; the load meets it if it reads that signal.
      for (const dependency of this.plan.dependencies) Result.guard(() => void dependency.get());
      if (cause !== 'set') this.request(cause);
    } finally {
      this.isLaunching = false;
    }
    return ++this.launches;
  }

  /** Has a dependency changed too? Only for the start of a launch, while the links are those of the last one. */
  private isOutdated(): boolean {
    for (let link = this.launcher.firstSource; link !== undefined; link = link.nextSource) {
      const source = link.source;
      if (source === this.trigger) continue;
      Result.guard(() => void peek(source));
      if (link.version !== source.version) return true;
    }
    return false;
  }

  private request(cause: Cause): void {
    const attempt = cause === 'retry' ? (this.newest?.attempt ?? 0) + 1 : 1;
    const { order, load } = this.plan;
    this.cancel((old) => order === 'latest' || old.phase !== 'pending');
    if (this.requests.size >= MAX_REQUESTS) this.cancel(() => this.requests.size >= MAX_REQUESTS);
    if (this.life.isDisposed) return;
    if (cause !== 'retry') this.state = cause === 'reload' ? toReloading(this.state) : toRefreshing(this.state);
    this.reopen();
    const request = new LoadRequest(this.launches + 1, attempt, this.life, this);
    this.newest = request;
    this.requests.add(request);
    request.run(load);
  }

  /** Cancels the chosen requests, and any retry that is waiting. */
  private cancel(isChosen: (request: LoadRequest<T>) => boolean): void {
    this.cancelRetry?.();
    this.cancelRetry = undefined;
    for (const request of [...this.requests]) {
      if (!isChosen(request)) continue;
      this.requests.delete(request);
      request.cancel();
    }
    if (this.newest !== undefined && !this.requests.has(this.newest)) this.newest = undefined;
  }

  private end(): void {
    this.cancel(() => true);
    if (this.outcome.isSettled && this.cause !== 'first') return;
    const error = scopeDisposed('a resource');
    this.settle({ ok: false, error });
    this.show(toError(this.state, error));
  }

  private reopen(): void {
    if (this.outcome.isSettled) this.outcome = new Outcome();
  }

  private settle(result: Result<T>): void {
    this.reopen();
    this.outcome.settle(result);
  }

  private show(state: AsyncState<T>): void {
    this.state = state;
    if (!this.isLaunching) bump(this.revision);
  }
}

function bump(cell: Cell): void {
  write(cell, (cell.value as number) + 1);
}

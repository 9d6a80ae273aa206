import type { WaitOptions } from 'skerry/reactive';
import { Queue } from '../collections/queue.js';
import { isolateExited } from '../errors.js';
import type { Callee } from '../isolate/remote.js';
import { ITEMS_AHEAD } from '../limits.js';
import { currentOwner } from '../thread/owner.js';
import type { Operation } from '../thread/tracing.js';
import { BEGIN, PULL, RETURN } from './services.js';

type Result = IteratorResult<unknown>;
type Outcome = { readonly result: Result } | { readonly error: unknown };

const DONE: Result = Object.freeze({ done: true, value: undefined });

/** The caller's side of a streamed reply. One pull is under way at a time, so each has the whole timeout to itself. */
class Iteration implements AsyncIterableIterator<unknown> {
  private state: 'unstarted' | 'pulling' | 'resting' | 'over' = 'unstarted';
  private readonly ahead = new Queue<Outcome>();
  private readonly readers = new Queue<(outcome: Outcome) => void>();
  private readonly session: number;
  private readonly cancel = new AbortController();
  private release: (() => void) | undefined = undefined;
  private operation: Operation | undefined = undefined;

  constructor(
    private readonly callee: Callee,
    private readonly method: string,
    private readonly args: unknown[],
    private readonly options: WaitOptions | undefined,
  ) {
    this.session = callee.host.directory.nextSerial();
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.readers.push((outcome) => ('result' in outcome ? resolve(outcome.result) : reject(outcome.error)));
      const signal = this.options?.signal;
      if (this.state === 'unstarted') this.begin();
      // Once the generator has ended nothing listens for an abort, though its last items may be unread.
      else if (signal?.aborted && this.ahead.length > 0) this.abandon({ error: signal.reason });
      this.advance();
    });
  }

  return(): Promise<Result> {
    this.abandon(undefined);
    return Promise.resolve(DONE);
  }

  private begin(): void {
    const { host } = this.callee;
    const signal = this.options?.signal;
    if (signal?.aborted) {
      this.abandon({ error: signal.reason });
      return;
    }
    const owner = currentOwner(host);
    const onAbort = (): void => this.abandon({ error: signal?.reason });
    const forget = owner.onExpiry(() =>
      this.abandon({
        error: isolateExited(owner.name, { reason: 'stopped' }, `the iteration of ${this.method}() ended`),
      }),
    );
    signal?.addEventListener('abort', onAbort);
    this.release = () => {
      forget();
      signal?.removeEventListener('abort', onAbort);
    };
    this.operation = host.tracing?.begin(this.callee.name, this.method);
    this.pull(BEGIN, [this.session, host.id, this.method, ...this.args]);
  }

  private pull(service: string, args: unknown[]): void {
    this.state = 'pulling';
    const alias = { method: this.method, callee: this.callee.name, skipped: 3 };
    const options = { timeout: this.options?.timeout, signal: this.cancel.signal, alias };
    this.invoke(service, args, options).then(
      (result) => this.arrive({ result: result as Result }),
      (error) => this.arrive({ error }),
    );
  }

  /** In the iteration's own context, whoever's reading or reply brought the call about. */
  private invoke(service: string, args: unknown[], options: WaitOptions): Promise<unknown> {
    const start = (): Promise<unknown> => this.callee.invoke(service, args, options);
    return this.operation === undefined ? start() : this.operation.run(start);
  }

  private arrive(outcome: Outcome): void {
    if (this.state === 'over') return;
    this.ahead.push(outcome);
    this.state = 'resting';
    if ('error' in outcome) this.operation?.end(outcome);
    // After a timeout the generator is still there.
    if ('error' in outcome || outcome.result.done) this.close('error' in outcome);
    this.advance();
  }

  private advance(): void {
    const { ahead, readers } = this;
    while (readers.length > 0 && (ahead.length > 0 || this.state === 'over')) {
      readers.shift()(ahead.length > 0 ? ahead.shift() : { result: DONE });
    }
    if (this.state === 'resting' && ahead.length < ITEMS_AHEAD - 1) this.pull(PULL, [this.session]);
  }

  /** Drops what was fetched ahead. */
  private abandon(outcome: Outcome | undefined): void {
    while (this.ahead.length > 0) this.ahead.shift();
    if (outcome !== undefined) this.ahead.push(outcome);
    if (outcome !== undefined && 'error' in outcome) this.operation?.end(outcome);
    this.close(this.state !== 'unstarted');
    this.advance();
  }

  private close(mayBeOpen: boolean): void {
    if (this.state === 'over') return;
    this.state = 'over';
    this.operation?.end();
    this.release?.();
    this.cancel.abort();
    if (!mayBeOpen) return;
    const { callee, session } = this;
    // As the thread and not the isolate, which may have ended. If the callee has, so has its generator.
    callee.host.pump.interpose(() => this.invoke(RETURN, [session], { timeout: Infinity }).catch(() => {}));
  }
}

/** The method is called at the first `next`. */
export function iterate(
  callee: Callee,
  method: string,
  args: unknown[],
  options: WaitOptions | undefined,
): AsyncIterable<unknown> {
  return new Iteration(callee, method, args, options);
}

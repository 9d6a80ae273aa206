import { checkFunction } from '../arguments.js';
import type { Subscription, WaitOptions } from '../scope/subscription.js';
import { Wait } from '../scope/wait.js';
import { SkerryError } from '../skerry-error.js';
import { isFrozen } from './graph/index.js';
import type { Signal } from './signal.js';
import { cellOf } from './signal-node.js';

export class SignalWait<T> extends Wait<T> {
  readonly source: Signal<T>;
  private readonly holds: (value: T) => boolean;
  private subscription: Subscription | undefined = undefined;

  constructor(source: Signal<T>, holds: (value: T) => boolean) {
    super('until()');
    this.source = source;
    this.holds = holds;
  }

  protected activate(): void {
    const cell = cellOf('the source of until', this.source);
    checkFunction('the condition of until', this.holds);
    this.subscription = this.source.subscribe((value) => this.test(value), {
      scope: null,
      onError: (error) => this.reject(error),
      onEnd: () => this.giveUp(),
    });
    // The present value settled it, before there was a subscription to dispose of.
    if (this.state !== 'active') this.deactivate();
    else if (isFrozen(cell)) this.giveUp();
  }

  protected deactivate(): void {
    this.subscription?.dispose();
  }

  private test(value: T): void {
    const holds = this.holds;
    try {
      if (holds(value)) this.resolve(value);
    } catch (error) {
      this.reject(error);
    }
  }

  private giveUp(): void {
    const message = 'the signal that until() waited on was disposed of or dropped its listeners; wait on a live one';
    this.reject(new SkerryError('ERR_DISPOSED', message));
  }
}

/**
 * The first value that `holds`, starting with the present one. It rejects with an error that the signal holds or
 * `holds` throws, with the abort signal's reason, with `ERR_TIMEOUT`, and with `ERR_DISPOSED` when its scope ends.
 */
export function until<T, U extends T>(
  source: Signal<T>,
  holds: (value: T) => value is U,
  options?: WaitOptions,
): Promise<U>;
export function until<T>(source: Signal<T>, holds: (value: T) => boolean, options?: WaitOptions): Promise<T>;
export function until<T>(source: Signal<T>, holds: (value: T) => boolean, options?: WaitOptions): Promise<T> {
  return new SignalWait(source, holds).open(options);
}

import { invalidArgument } from '../arguments.js';
import { Owned } from './owned.js';
import { routeError } from './route-error.js';
import type { Subscription } from './subscription.js';

const standIns = new WeakMap<Subscription, Adopted>();

/** Stands in a scope's list for a subscription that the user implemented. */
export class Adopted extends Owned {
  private readonly foreign: Subscription;

  private constructor(foreign: Subscription) {
    super();
    this.foreign = foreign;
    this.state = 'active';
  }

  static of(subscription: Subscription): Owned {
    if (subscription instanceof Owned) return subscription;
    if ([subscription?.pause, subscription?.resume, subscription?.dispose].some((f) => typeof f !== 'function')) {
      throw invalidArgument('a subscription', 'an object with pause, resume and dispose', subscription);
    }
    const standIn = standIns.get(subscription) ?? new Adopted(subscription);
    standIns.set(subscription, standIn);
    return standIn;
  }

  protected activate(): void {
    this.tell('resume');
  }

  protected deactivate(isFinal: boolean): void {
    if (!isFinal) this.tell('pause');
  }

  protected override release(): void {
    this.tell('dispose');
  }

  private tell(method: 'pause' | 'resume' | 'dispose'): void {
    try {
      this.foreign[method]();
    } catch (error) {
      routeError(error, this.owner);
    }
  }
}

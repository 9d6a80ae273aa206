import type { SubscribeOptions, Subscription } from './subscription.js';

/** What streams and signals have in common. */
export interface Reactive<T> extends AsyncIterable<T> {
  /** True while something observes it. */
  readonly isWired: boolean;
  subscribe(listener: (value: T) => void, options?: SubscribeOptions): Subscription;
}

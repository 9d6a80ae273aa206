import type { Reactive } from './reactive.js';
import type { Subscription } from './subscription.js';

interface Observer<T> {
  next?(value: T): void;
  error?(error: unknown): void;
  complete?(): void;
}

/** An observable of RxJS, or of any library that follows the same interop protocol. */
export interface Subscribable<T> {
  subscribe(observer: Observer<T> | ((value: T) => void)): { unsubscribe(): void };
}

/** The protocol's key is a string unless a polyfill has defined the symbol. */
function interopKeys(): PropertyKey[] {
  const symbol = (Symbol as { observable?: symbol }).observable;
  return symbol === undefined ? ['@@observable'] : [symbol, '@@observable'];
}

/** What opens `source` as an observable, if it is one. */
export function findObservable<T>(source: unknown): (() => Subscribable<T>) | undefined {
  for (const key of interopKeys()) {
    const open = (source as Record<PropertyKey, unknown> | undefined)?.[key];
    if (typeof open === 'function') return () => open.call(source);
  }
  return undefined;
}

function toSubscribable<T>(this: Reactive<T>): Subscribable<T> {
  return {
    subscribe: (given) => {
      const observer: Observer<T> = typeof given === 'function' ? { next: given } : given;
      let hasFailed = false;
      let subscription: Subscription | undefined;
      subscription = this.subscribe((value) => observer.next?.(value), {
        onError(error): void {
          // An error ends an observable. A signal may deliver one before `subscribe` has returned.
          hasFailed = true;
          subscription?.dispose();
          if (observer.error === undefined) throw error;
          observer.error(error);
        },
        onEnd: () => observer.complete?.(),
      });
      if (hasFailed) subscription.dispose();
      return { unsubscribe: () => subscription?.dispose() };
    },
  };
}

/**
 * Lets RxJS's `from` take the instances of a class. The first instance calls it: a top-level call, or a method with a
 * computed key, would keep the class in every bundle.
 */
export function makeObservable(prototype: Reactive<unknown>): void {
  for (const key of interopKeys()) {
    Object.defineProperty(prototype, key, { value: toSubscribable, configurable: true, writable: true });
  }
}

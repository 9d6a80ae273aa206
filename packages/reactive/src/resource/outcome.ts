import type { Result } from './result.js';

/** One answer of a resource, present or to come. It has no promise until one is asked for. */
export class Outcome<T> {
  private result: Result<T> | undefined = undefined;
  private made: Promise<T> | undefined = undefined;
  private deliver: ((result: Result<T>) => void) | undefined = undefined;

  get isSettled(): boolean {
    return this.result !== undefined;
  }

  get isAwaited(): boolean {
    return this.made !== undefined && this.result === undefined;
  }

  get promise(): Promise<T> {
    if (this.made === undefined) {
      this.made = new Promise((resolve, reject) => {
        this.deliver = (result) => (result.ok ? resolve(result.value) : reject(result.error));
      });
      // The state reports the error too, so a promise that nobody awaits has hidden nothing.
      this.made.catch(() => {});
      if (this.result !== undefined) this.deliver?.(this.result);
    }
    return this.made;
  }

  settle(result: Result<T>): void {
    this.result = result;
    this.deliver?.(result);
  }
}

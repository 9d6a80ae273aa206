/**
 * Lets a stalled node go on in a microtask. A promise, unlike `queueMicrotask`, resumes in the async context of the
 * code that stalled and not of whoever opened the gate, so the work stays with the one it belongs to.
 */
export class Gate {
  private resolve: (() => void) | undefined = undefined;

  get hasWaiter(): boolean {
    return this.resolve !== undefined;
  }

  /** One waiter at a time. */
  wait(): Promise<void> {
    return new Promise((resolve) => {
      this.resolve = resolve;
    });
  }

  open(): void {
    this.resolve?.();
    this.resolve = undefined;
  }
}

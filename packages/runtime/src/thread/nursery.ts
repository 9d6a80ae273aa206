import type { Runnable } from './pump.js';

/**
 * The isolates that this thread's own isolates have spawned here, until their first turn. The youngest brood goes
 * first, each in the order of its spawning. So a tree is walked depth first: few of its isolates are alive at once,
 * and they die young, which is when garbage is cheap.
 */
export class Nursery {
  private readonly stack: (Runnable | undefined)[] = [];
  private bottom = 0;
  private readonly brood: Runnable[] = [];

  get isEmpty(): boolean {
    return this.stack.length === 0 && this.brood.length === 0;
  }

  add(child: Runnable): void {
    this.brood.push(child);
  }

  /** It must not be empty. */
  takeYoungest(): Runnable {
    const { stack, brood } = this;
    while (brood.length > 0) stack.push(brood.pop());
    return this.afterTaking(stack.pop() as Runnable);
  }

  /** Now and then, so that an endless line of descendants starves nobody. */
  takeOldest(): Runnable | undefined {
    const child = this.stack[this.bottom];
    if (child === undefined) return undefined;
    this.stack[this.bottom++] = undefined;
    return this.afterTaking(child);
  }

  private afterTaking(child: Runnable): Runnable {
    if (this.bottom > 0 && this.bottom * 2 >= this.stack.length) {
      this.stack.splice(0, this.bottom);
      this.bottom = 0;
    }
    return child;
  }
}

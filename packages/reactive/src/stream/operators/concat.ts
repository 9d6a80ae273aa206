import { Confluence } from './confluence.js';

export class ConcatOperator<T> extends Confluence<T, T> {
  private isTelling = false;

  protected onInput(event: T): void {
    this.send(event);
  }

  /** A loop and not a recursion, since any number of inputs in a row may turn out to have ended. */
  protected override tellSources(): void {
    if (this.isTelling) return;
    this.isTelling = true;
    try {
      for (const index of this.open) {
        const input = this.inputs[index];
        // Wiring may run a user's hook, which may change the demand.
        do input.set(this.demand, this.wantsHold);
        while (this.open.has(index) && input.demand !== this.demand);
        if (this.open.has(index)) return;
      }
    } finally {
      this.isTelling = false;
    }
  }
}

import type { Shape } from './shapes.js';

/**
 * The shapes that one receiver has been told. Forgetting one is always safe: the next object of that shape tells the
 * receiver again, and names the slot to put it in.
 */
export class SentShapes {
  readonly #serials: number[] = [];
  /** The slots filled by the latest packet. */
  readonly #recent: number[] = [];

  get recentCount(): number {
    return this.#recent.length;
  }

  has(shape: Shape): boolean {
    return shape.slot < this.#serials.length && this.#serials[shape.slot] === shape.serial;
  }

  add(shape: Shape): void {
    while (this.#serials.length <= shape.slot) this.#serials.push(0);
    this.#serials[shape.slot] = shape.serial;
    this.#recent.push(shape.slot);
  }

  /** The latest packet was sent, so what it told is known for good. */
  settle(): void {
    if (this.#recent.length > 0) this.#recent.length = 0;
  }

  /** Forgets what the latest packet told, but for its first `kept` shapes. */
  rollBack(kept: number): void {
    for (const slot of this.#recent.splice(kept)) this.#serials[slot] = 0;
  }
}

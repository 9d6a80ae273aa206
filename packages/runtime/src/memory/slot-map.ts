import { BLOCK_SLOTS, BLOCK_WORDS, SLOT_WORDS } from './slot.js';

const BLOCK_SHIFT = Math.log2(BLOCK_WORDS);
const SLOT_SHIFT = Math.log2(SLOT_WORDS);

/** What one thread keeps for each slot. Two array reads, where a Map would hash on every message. */
export class SlotMap<T> {
  private readonly blocks: ((T | undefined)[] | undefined)[] = [];

  get(slot: number): T | undefined {
    return this.blocks[slot >> BLOCK_SHIFT]?.[(slot >> SLOT_SHIFT) & (BLOCK_SLOTS - 1)];
  }

  set(slot: number, value: T | undefined): void {
    const index = slot >> BLOCK_SHIFT;
    while (this.blocks.length <= index) this.blocks.push(undefined);
    this.blocks[index] ??= new Array(BLOCK_SLOTS);
    this.blocks[index][(slot >> SLOT_SHIFT) & (BLOCK_SLOTS - 1)] = value;
  }

  /** A snapshot. */
  all(): T[] {
    return this.blocks.flatMap((block) => block?.filter((value) => value !== undefined) ?? []);
  }
}

import type { Courier } from './courier.js';
import { HOME_SEGMENTS, homeSegment, SEGMENTS_LEFT, Segment } from './ring.js';

const MIN_GROWTH_BYTES = 16 << 10;
const MAX_GROWTH_BYTES = 256 << 10;
/** An added segment that stays free from one sweep to the next is given up. */
export const SWEEP_INTERVAL: number = 1000;

/** A segment with the writer's notes on it. */
export interface Slot {
  readonly segment: Segment;
  /** The ticket under which its memory was posted. */
  readonly ticket: number;
  /** Whether it has been free since the last sweep. */
  stale: boolean;
  /** The segment that the writer jumped to from this one. */
  next: Slot | undefined;
}

/** The exponent of the smallest power of two that holds `bytes`. */
function sizeClass(bytes: number): number {
  return 32 - Math.clz32(bytes - 1);
}

/**
 * The writer's segments. It reuses those that the reader has left, adds one when none fits, and gives the added ones
 * up when they fall out of use. At rest it holds the home segments and the one that is being written.
 */
export class SegmentPool {
  readonly #courier: Courier;
  readonly #counters: Int32Array;
  /** Free segments, a stack for each size class. */
  readonly #free: (Slot[] | undefined)[] = [];
  /** The two ends of the list of segments that the reader has not been seen to leave. */
  #oldest: Slot;
  #newest: Slot;
  #reclaimed: number;
  #nextId = HOME_SEGMENTS;
  #addedBytes = 0;
  #sweeper: NodeJS.Timeout | undefined;

  constructor(ring: SharedArrayBuffer, counters: Int32Array, courier: Courier) {
    this.#courier = courier;
    this.#counters = counters;
    this.#reclaimed = Atomics.load(counters, SEGMENTS_LEFT);
    this.#oldest = { segment: homeSegment(ring, 0), ticket: 0, stale: false, next: undefined };
    this.#newest = this.#oldest;
    this.#release({ segment: homeSegment(ring, 1), ticket: 0, stale: false, next: undefined });
  }

  get current(): Segment {
    return this.#newest.segment;
  }

  /** Takes a segment with room for `bytes`. The smallest one wins, so that light traffic drifts back home. */
  take(bytes: number): Slot {
    this.#reclaim();
    if (this.#addedBytes > 0) this.#scheduleSweep();
    for (let size = sizeClass(bytes); size < this.#free.length; size++) {
      const slot = this.#free[size]?.pop();
      if (slot !== undefined) return slot;
    }
    return this.#add(bytes);
  }

  /** Records that the writer jumps to `slot`. */
  enter(slot: Slot): void {
    this.#newest.next = slot;
    this.#newest = slot;
  }

  close(): void {
    clearTimeout(this.#sweeper);
    this.#free.length = 0;
    this.#oldest = this.#newest;
  }

  #add(bytes: number): Slot {
    const growth = Math.min(MAX_GROWTH_BYTES, Math.max(MIN_GROWTH_BYTES, this.#addedBytes, 4 * bytes));
    const segment = new Segment(this.#nextId, new SharedArrayBuffer(1 << sizeClass(Math.max(bytes, growth))));
    const ticket = this.#courier.send(segment.memory);
    this.#nextId++;
    this.#addedBytes += segment.memory.byteLength;
    this.#scheduleSweep();
    return { segment, ticket, stale: false, next: undefined };
  }

  #reclaim(): void {
    const left = Atomics.load(this.#counters, SEGMENTS_LEFT);
    while (this.#reclaimed !== left && this.#oldest.next !== undefined) {
      const slot = this.#oldest;
      this.#oldest = this.#oldest.next;
      this.#reclaimed = (this.#reclaimed + 1) | 0;
      this.#release(slot);
    }
  }

  #release(slot: Slot): void {
    slot.next = undefined;
    slot.stale = false;
    const size = sizeClass((slot.segment.end - slot.segment.first) * 4);
    this.#free[size] ??= [];
    this.#free[size].push(slot);
  }

  #scheduleSweep(): void {
    this.#sweeper ??= setTimeout(() => this.#sweep(), SWEEP_INTERVAL).unref();
  }

  #sweep(): void {
    this.#sweeper = undefined;
    this.#reclaim();
    const retired: number[] = [];
    this.#free.forEach((slots, size) => {
      this.#free[size] = slots?.filter((slot) => {
        if (slot.stale && slot.segment.id >= HOME_SEGMENTS) {
          retired.push(slot.segment.id);
          this.#addedBytes -= slot.segment.memory.byteLength;
          return false;
        }
        slot.stale = true;
        return true;
      });
    });
    if (retired.length > 0) this.#courier.retire(retired);
    // The timer stops once nothing is left to give up, so an idle link costs no CPU.
    const inUse = this.current.id < HOME_SEGMENTS ? 0 : this.current.memory.byteLength;
    if (this.#addedBytes > inUse) this.#scheduleSweep();
  }
}

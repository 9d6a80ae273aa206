import { SkerryError } from 'skerry/reactive';
import { HIGH_WATER_BYTES, MAX_CHANNELS } from '../limits.js';
import * as S from './slot.js';

/** The first block holds no slots, only these words. Slot 0 therefore means "none". */
const LIVE = 0;
const CURSOR = 16;

const BLOCK_BYTES = S.BLOCK_WORDS * 4;
const HIGH_WATER_WEIGHT = HIGH_WATER_BYTES >> S.WEIGHT_SHIFT;
const SPARE_SLOTS = 1024;
const COUNT_BATCH = 16;

export interface SlotSettings {
  readonly highWaterMark: number;
  readonly limit: number;
  /** `DROPS_NEWEST`, `DROPS_OLDEST` or 0. */
  readonly overflow: number;
}

interface Parent {
  readonly slot: number;
  readonly generation: number;
}

/** Growable, so that only the part in use takes memory and any thread can make room. */
export function createTableMemory(maxChannels = MAX_CHANNELS): SharedArrayBuffer {
  const maxByteLength = (Math.ceil(maxChannels / S.BLOCK_SLOTS) + 1) * BLOCK_BYTES;
  return new SharedArrayBuffer(2 * BLOCK_BYTES, { maxByteLength });
}

/**
 * One thread's view of the slots (see slot.ts). No thread owns any part of the table: a free slot is claimed by
 * compare-and-swap, so a thread that dies takes no free list with it.
 */
export class Table {
  /** Of fixed length, which V8 reads several times faster than a view that tracks its buffer. */
  words: Int32Array;
  /** Slots that were free when this thread last saw them. Only a hint. */
  private readonly spare: number[] = [];

  private uncounted = 0;
  private fullBlocks = 0;

  constructor(
    private readonly memory: SharedArrayBuffer,
    private readonly thread: number,
  ) {
    this.words = this.view();
  }

  /** Call it for a slot that came from another thread, which may have grown the table. */
  reach(slot: number): void {
    if (slot >= this.words.length) this.words = this.view();
  }

  /** Returns a slot that is open and published. Its generation is `words[slot + GENERATION]`. */
  allocate(
    host: number,
    settings: SlotSettings,
    status: number,
    parent: Parent | undefined,
    label: number,
    serial: number,
  ): number {
    const slot = this.claim();
    const { words } = this;
    const events = ((words[slot + S.EVENTS] & ~S.FLAGS) + S.ONE) | 0;
    const sources = ((words[slot + S.SOURCES] & ~S.FLAGS) + S.ONE) | 0;
    words[slot + S.EVENTS] = words[slot + S.TAKEN] = words[slot + S.DONE] = events;
    words[slot + S.SOURCES] = words[slot + S.FIRST_SOURCE] = sources;
    words[slot + S.WEIGHT_OUT] = words[slot + S.WEIGHT_IN];
    words[slot + S.HOST] = host;
    words[slot + S.HIGH_WATER] = settings.highWaterMark;
    words[slot + S.LIMIT] = settings.limit;
    words[slot + S.STATUS] = status | settings.overflow;
    words[slot + S.PARENT] = parent?.slot ?? 0;
    words[slot + S.PARENT_GENERATION] = parent?.generation ?? 0;
    words[slot + S.PARENT_RUN] = parent ? words[parent.slot + S.RUN] : 0;
    words[slot + S.UNTOLD] = 0;
    words[slot + S.HANDLED] = words[slot + S.BUSY_SECONDS] = words[slot + S.BUSY_MICROS] = 0;
    words[slot + S.LABEL] = label;
    words[slot + S.SERIAL] = serial;
    words[slot + S.RESTARTS] = words[slot + S.CALLS] = 0;
    Atomics.add(words, slot + S.GENERATION, 1);
    return slot;
  }

  /** Both gates must be closed, and every frame that they counted accounted for. */
  free(slot: number): void {
    const { words } = this;
    Atomics.add(words, slot + S.GENERATION, 1);
    Atomics.store(words, slot + S.MAKER, 0);
    this.count(-1);
    if (this.spare.length < SPARE_SLOTS) this.spare.push(slot);
  }

  /** Gives a dead thread's channel, whose gates are `MOVING`, to a new host, with nothing in it. */
  move(slot: number, host: number): void {
    const { words } = this;
    // One more, so that a sender which read the gate before the move cannot swap it after.
    words[slot + S.TAKEN] = words[slot + S.DONE] = (Atomics.add(words, slot + S.EVENTS, S.ONE) & ~S.FLAGS) + S.ONE;
    words[slot + S.FIRST_SOURCE] = (Atomics.add(words, slot + S.SOURCES, S.ONE) & ~S.FLAGS) + S.ONE;
    words[slot + S.WEIGHT_OUT] = words[slot + S.WEIGHT_IN];
    words[slot + S.RUN]++;
    this.mark(slot, S.IS_DOWN | S.IS_RECOUNTING | (words[slot + S.UNTOLD] > 0 ? S.IS_OWED_A_CUT : 0));
    words[slot + S.UNTOLD] = words[slot + S.CALLS] = 0;
    Atomics.store(words, slot + S.HOST, host);
    this.lower(slot, S.MOVING | S.DEAF);
  }

  /** Only for a thread that knows the slot to be in use for as long as this takes. */
  mark(slot: number, status: number): void {
    Atomics.or(this.words, slot + S.STATUS, status);
  }

  /** For any holder of a ref. If the slot has been given to another isolate meanwhile, the mark is taken back. */
  markKilled(slot: number, generation: number): void {
    if (!this.isLive(slot, generation)) return;
    const before = Atomics.or(this.words, slot + S.STATUS, S.IS_KILLED);
    if (!(before & S.IS_KILLED) && !this.isLive(slot, generation))
      Atomics.and(this.words, slot + S.STATUS, ~S.IS_KILLED);
  }

  /** For numbers from outside the process: could they be those of a channel, past or present? */
  isAddress(slot: number, generation: number): boolean {
    const isAligned = slot % S.SLOT_WORDS === 0 && slot % S.BLOCK_WORDS < S.BLOCK_SLOTS * S.SLOT_WORDS;
    if (!Number.isInteger(slot) || slot < S.BLOCK_WORDS || !isAligned) return false;
    this.reach(slot);
    return slot < this.words.length && Number.isInteger(generation) && generation % 2 !== 0;
  }

  generationOf(slot: number): number {
    this.reach(slot);
    return Atomics.load(this.words, slot + S.GENERATION);
  }

  isLive(slot: number, generation: number): boolean {
    return Atomics.load(this.words, slot + S.GENERATION) === generation;
  }

  /** The thread that reads the channel, or -1 if its slot has been freed. */
  hostOf(slot: number, generation: number): number {
    const host = Atomics.load(this.words, slot + S.HOST);
    return this.words[slot + S.GENERATION] === generation ? host : -1;
  }

  /** A freed slot counts as closed. */
  flagsOf(slot: number, generation: number): number {
    const word = Atomics.load(this.words, slot + S.EVENTS);
    return this.words[slot + S.GENERATION] === generation ? word & S.FLAGS : S.CLOSED;
  }

  /** Sets a flag on both gates, on that of events last: whoever sees it there will be barred by both. */
  raise(slot: number, generation: number, flag: number): void {
    this.raiseOn(slot, S.SOURCES, generation, flag);
    this.raiseOn(slot, S.EVENTS, generation, flag);
  }

  /** Only for the host, or the scheduler in its place. */
  lower(slot: number, flag: number): void {
    Atomics.and(this.words, slot + S.SOURCES, ~flag);
    Atomics.and(this.words, slot + S.EVENTS, ~flag);
  }

  /** A gate's count, in its own units. */
  countOf(slot: number, gate: number): number {
    return Atomics.load(this.words, slot + gate) & ~S.FLAGS;
  }

  /** Events that were sent and have not left the queue. */
  backlog(slot: number): number {
    return (this.countOf(slot, S.EVENTS) - this.words[slot + S.TAKEN]) >> S.COUNT_SHIFT;
  }

  weight(slot: number): number {
    return (this.words[slot + S.WEIGHT_IN] - this.words[slot + S.WEIGHT_OUT]) | 0;
  }

  /** Is it under its high-water marks, each divided by `divisor`? */
  hasRoom(slot: number, divisor = 1): boolean {
    const backlog = this.backlog(slot);
    if (backlog <= 0) return true;
    return backlog * divisor < this.words[slot + S.HIGH_WATER] && this.weight(slot) * divisor < HIGH_WATER_WEIGHT;
  }

  /** Visits the slots in use. One may be freed during its visit, so check the generation before acting on a word. */
  forEach(visit: (slot: number, generation: number) => void): void {
    this.words = this.view();
    const { words } = this;
    for (let block = S.BLOCK_WORDS; block < words.length; block += S.BLOCK_WORDS) {
      for (let slot = block; slot < block + S.BLOCK_SLOTS * S.SLOT_WORDS; slot += S.SLOT_WORDS) {
        const generation = Atomics.load(words, slot + S.GENERATION);
        if (generation & 1) visit(slot, generation);
      }
    }
  }

  private raiseOn(slot: number, gate: number, generation: number, flag: number): void {
    const { words } = this;
    for (;;) {
      const word = Atomics.load(words, slot + gate);
      if (words[slot + S.GENERATION] !== generation || word & flag) return;
      if (Atomics.compareExchange(words, slot + gate, word, word | flag) === word) return;
    }
  }

  /** Published in batches, so that threads do not fight over the word. */
  private count(change: number): void {
    this.uncounted += change;
    if (Math.abs(this.uncounted) >= COUNT_BATCH) this.publishCount();
  }

  private publishCount(): void {
    Atomics.add(this.words, LIVE, this.uncounted);
    this.uncounted = 0;
  }

  private claim(): number {
    for (;;) {
      const slot = this.spare.pop();
      if (slot === undefined) this.findSpare();
      else if (Atomics.compareExchange(this.words, slot + S.MAKER, 0, this.thread + 1) === 0) {
        this.count(1);
        return slot;
      }
    }
  }

  /** Looks through the next block. The table is kept an eighth empty, so a search is short on average. */
  private findSpare(): void {
    if (this.words.byteLength !== this.memory.byteLength) this.words = this.view();
    const blocks = this.words.length / S.BLOCK_WORDS - 1;
    this.publishCount();
    // Other threads' counts lag, so a search that has found every block full settles it too.
    if (Atomics.load(this.words, LIVE) > blocks * S.BLOCK_SLOTS * 0.875 || this.fullBlocks > blocks) {
      this.fullBlocks = 0;
      this.grow(blocks);
      return;
    }
    const block = (1 + ((Atomics.add(this.words, CURSOR, 1) >>> 0) % blocks)) * S.BLOCK_WORDS;
    for (let slot = block + (S.BLOCK_SLOTS - 1) * S.SLOT_WORDS; slot >= block; slot -= S.SLOT_WORDS) {
      if (this.words[slot + S.MAKER] === 0) this.spare.push(slot);
    }
    this.fullBlocks = this.spare.length === 0 ? this.fullBlocks + 1 : 0;
  }

  private grow(blocks: number): void {
    const { memory } = this;
    if (this.words.byteLength === memory.maxByteLength) {
      throw new SkerryError(
        'ERR_TOO_MANY_CHANNELS',
        `${this.words[LIVE]} isolates and inboxes are alive, which is the limit; seal or stop those that are done`,
      );
    }
    const wanted = Math.min(memory.maxByteLength, (1 + Math.ceil(blocks * (blocks < 64 ? 2 : 1.125))) * BLOCK_BYTES);
    try {
      memory.grow(wanted);
    } catch (error) {
      // Another thread may have grown it further meanwhile.
      if (memory.byteLength < wanted) throw error;
    }
    Atomics.store(this.words, CURSOR, blocks);
  }

  private view(): Int32Array {
    return new Int32Array(this.memory, 0, this.memory.byteLength / 4);
  }
}

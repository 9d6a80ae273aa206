import { CLOSED, FLAGS, GENERATION, HOST, MOVING, ONE } from './slot.js';
import type { Table } from './table.js';

const SLOT = 0;
const GATE = 1;
const TO = 2;
const FRAME = 3;

/** The last thing that a thread counted at a gate, and the number of the frame that was to carry it. */
export interface LastCount {
  readonly slot: number;
  readonly gate: number;
  readonly to: number;
  readonly frame: number;
}

export function createJournalMemory(): SharedArrayBuffer {
  return new SharedArrayBuffer(64);
}

/** Only for a thread that has died. */
export function readJournal(memory: SharedArrayBuffer): LastCount | undefined {
  const words = new Int32Array(memory);
  return words[SLOT] === 0 ? undefined : { slot: words[SLOT], gate: words[GATE], to: words[TO], frame: words[FRAME] };
}

/**
 * Counts one thread's events and sources through gates.
 *
 * A thread can die after counting and before writing the frame, and the receiver would wait for that frame for ever.
 * So each count is noted in a journal that outlives the thread. V8 ends a thread only at a function's entry or exit
 * or a loop's back edge, and there is none between the swap and the note: both happen, or neither.
 */
export class Turnstile {
  private readonly journal: Int32Array;

  constructor(
    private readonly table: Table,
    journal: SharedArrayBuffer,
  ) {
    this.journal = new Int32Array(journal);
  }

  /** Returns 0 if it counted, and frame number `frame` to thread `to` must follow. Otherwise the gate's flags. */
  pass(slot: number, generation: number, gate: number, excused: number, to: number, frame: number): number {
    const { words } = this.table;
    const { journal } = this;
    for (;;) {
      const word = Atomics.load(words, slot + gate);
      if (words[slot + GENERATION] !== generation) return CLOSED;
      if (word & FLAGS & ~excused) return word & FLAGS;
      if (words[slot + HOST] !== to) return MOVING;
      if (Atomics.compareExchange(words, slot + gate, word, (word + ONE) | 0) === word) {
        journal[SLOT] = slot;
        journal[GATE] = gate;
        journal[TO] = to;
        journal[FRAME] = frame;
        return 0;
      }
    }
  }
}

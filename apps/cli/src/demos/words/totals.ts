import { SkerryError } from 'skerry';

export interface Summary {
  total: number;
  top: [word: string, count: number][];
}

/** Exact counts need every different word in memory. This is room for about six million. */
const MAX_VOCABULARY_BYTES = 2 ** 29;
const BYTES_PER_ENTRY = 72;

/** The counts of all chunks together. */
export class Totals {
  private readonly counts = new Map<string, number>();
  private total = 0;
  private room: number;

  constructor(room = MAX_VOCABULARY_BYTES) {
    this.room = room;
  }

  add(counts: ReadonlyMap<string, number>): this {
    for (const [word, count] of counts) {
      const before = this.counts.get(word);
      if (before === undefined) this.makeRoom(word);
      this.counts.set(word, (before ?? 0) + count);
      this.total += count;
    }
    return this;
  }

  /** Ties go by word, so that the result does not depend on which thread finished first. */
  summarize(top: number): Summary {
    const ranked = [...this.counts].sort((a, b) => b[1] - a[1] || (a[0] < b[0] ? -1 : 1));
    return { total: this.total, top: ranked.slice(0, top) };
  }

  private makeRoom(word: string): void {
    this.room -= BYTES_PER_ENTRY + 2 * word.length;
    if (this.room >= 0) return;
    const message = `there are over ${this.counts.size} different words; leave out files of encoded data, or count fewer at once`;
    throw new SkerryError('ERR_TOO_MANY_WORDS', message);
  }
}

/** Thread ids stay far below this, so a pair of them fits one number. */
const PAIR = 2 ** 24;

/**
 * The open sources of one mailbox, by the thread that opened each and the thread that will end it. The two differ
 * for a channel held open for a new isolate, and then the end can overtake the opening, so a count may be negative.
 */
export class Sources {
  /** Those that this thread both opens and ends, which is the common case and needs no map. */
  private local = 0;
  private remote: Map<number, number> | undefined = undefined;

  constructor(private readonly thread: number) {}

  get isEmpty(): boolean {
    return this.local === 0 && !this.remote?.size;
  }

  add(opener: number, holder: number, change: 1 | -1): void {
    if (opener === this.thread && holder === this.thread) {
      this.local += change;
      return;
    }
    this.remote ??= new Map();
    const key = opener * PAIR + holder;
    const count = (this.remote.get(key) ?? 0) + change;
    if (count === 0) this.remote.delete(key);
    else this.remote.set(key, count);
  }

  /** The threads that hold a source. */
  holders(): Set<number> {
    const threads = new Set<number>(this.local > 0 ? [this.thread] : []);
    for (const key of this.remote?.keys() ?? []) threads.add(key % PAIR);
    return threads;
  }

  /** Forgets the sources that depend on a thread. Returns whether any was open. */
  dropThread(thread: number): boolean {
    let wasOpen = false;
    for (const [key, count] of this.remote ?? []) {
      if (key % PAIR !== thread && Math.floor(key / PAIR) !== thread) continue;
      wasOpen ||= count > 0;
      this.remote?.delete(key);
    }
    return wasOpen;
  }
}

/**
 * Marks a source of an isolate that will be restarted if its thread dies. Its parent keeps the channel open
 * meanwhile, so the loss of this source is no error.
 */
export const QUIET = 1 << 30;

/** Thread ids stay far below this, so a pair of them fits one number. */
const PAIR = 2 ** 24;

const holderIn = (key: number): number => Math.floor(key / 2) % PAIR;
const openerIn = (key: number): number => Math.floor(key / 2 / PAIR);

/**
 * The open sources of one mailbox, by the thread that opened each and the thread that will end it. The two differ
 * for a channel held open for a new isolate, and then the end can overtake the opening, so a count may be negative.
 */
export class Sources {
  /** Those that this thread both opens and ends, which is the common case and needs no map. */
  private local = 0;
  /** Those that the main thread holds only for children of the reader that restart on a node. */
  keptByNodes = 0;
  private remote: Map<number, number> | undefined = undefined;

  constructor(private readonly thread: number) {}

  get isEmpty(): boolean {
    return this.local === 0 && !this.remote?.size;
  }

  /** Are there some, and none but `own` of this thread's and those kept by nodes? */
  areAllKept(own: number): boolean {
    let others = own + this.keptByNodes;
    if (others === 0) return false;
    for (const count of this.remote?.values() ?? []) others -= count;
    return others === this.local;
  }

  add(opener: number, holder: number, isQuiet: boolean, change: 1 | -1): void {
    if (opener === this.thread && holder === this.thread) {
      this.local += change;
      return;
    }
    this.remote ??= new Map();
    const key = (opener * PAIR + holder) * 2 + Number(isQuiet);
    const count = (this.remote.get(key) ?? 0) + change;
    if (count === 0) this.remote.delete(key);
    else this.remote.set(key, count);
  }

  /** The threads that hold a source. */
  holders(): Set<number> {
    const threads = new Set<number>(this.local > 0 ? [this.thread] : []);
    for (const key of this.remote?.keys() ?? []) threads.add(holderIn(key));
    return threads;
  }

  /** Forgets the sources that depend on a thread. Returns whether that cuts any short. */
  dropThread(thread: number): boolean {
    let isCut = false;
    for (const [key, count] of this.remote ?? []) {
      if (holderIn(key) !== thread && openerIn(key) !== thread) continue;
      isCut ||= count > 0 && key % 2 === 0;
      this.remote?.delete(key);
    }
    return isCut;
  }
}

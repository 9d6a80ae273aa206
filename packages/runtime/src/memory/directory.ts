/** The scheduler's thread. Every other thread has an id that is never used again. */
export const MAIN = 0;

const LAST_THREAD = 0;
const LAST_SERIAL = 1;
const POOL_TURN = 2;
const IS_SHUTTING_DOWN = 3;
const ARE_DEAD_LETTERS_READ = 4;
const LAST_LABEL = 5;
const IS_CLUSTERED = 6;
/** From here on: the id of the thread that fills each place in the pool. Only the scheduler writes these. */
const POOL = 16;
/** Each place has a cache line: its thread's id, then whether that has work, which only that thread writes. */
const PLACE_WORDS = 16;
const SERIALS_AT_ONCE = 64;

export function createDirectoryMemory(poolSize: number): SharedArrayBuffer {
  const words = new Int32Array(new SharedArrayBuffer((POOL + poolSize * PLACE_WORDS) * 4));
  for (let place = 0; place < poolSize; place++) words[POOL + place * PLACE_WORDS] = place + 1;
  words[LAST_THREAD] = poolSize;
  return words.buffer;
}

/** What the scheduler publishes, so that any thread can place an isolate without waiting for the main thread. */
export class Directory {
  readonly poolSize: number;
  private readonly words: Int32Array;
  private serial = 0;
  private serialsLeft = 0;

  constructor(memory: SharedArrayBuffer) {
    this.words = new Int32Array(memory);
    this.poolSize = (this.words.length - POOL) / PLACE_WORDS;
  }

  /** An id for a thread that starts when something is first sent to it. */
  reserveThread(): number {
    return Atomics.add(this.words, LAST_THREAD, 1) + 1;
  }

  /** Tells unnamed isolates and inboxes apart. */
  nextSerial(): number {
    if (this.serialsLeft-- === 0) {
      // A thread that makes many takes them by the batch, so that threads do not fight over the word.
      const batch = this.serial > 16 * SERIALS_AT_ONCE ? SERIALS_AT_ONCE : 1;
      this.serial = Atomics.add(this.words, LAST_SERIAL, batch) >>> 0;
      this.serialsLeft = batch - 1;
    }
    return ++this.serial;
  }

  nextLabel(): number {
    return Atomics.add(this.words, LAST_LABEL, 1) + 1;
  }

  poolThread(place: number): number {
    return Atomics.load(this.words, POOL + place * PLACE_WORDS);
  }

  nextPlace(): number {
    return (Atomics.add(this.words, POOL_TURN, 1) >>> 0) % this.poolSize;
  }

  /** -1 for a thread that is not in the pool. */
  placeOf(thread: number): number {
    for (let place = 0; place < this.poolSize; place++) if (this.poolThread(place) === thread) return place;
    return -1;
  }

  /** Gives a dead thread's place in the pool, if it had one, to a new thread. */
  replace(thread: number): void {
    const place = this.placeOf(thread);
    if (place < 0) return;
    this.setBusy(place, false);
    Atomics.store(this.words, POOL + place * PLACE_WORDS, this.reserveThread());
  }

  /** Only a hint. */
  isBusy(place: number): boolean {
    return this.words[POOL + place * PLACE_WORDS + 1] === 1;
  }

  setBusy(place: number, isBusy: boolean): void {
    if (this.isBusy(place) !== isBusy) this.words[POOL + place * PLACE_WORDS + 1] = isBusy ? 1 : 0;
  }

  get isShuttingDown(): boolean {
    return Atomics.load(this.words, IS_SHUTTING_DOWN) === 1;
  }

  beginShutdown(): void {
    Atomics.store(this.words, IS_SHUTTING_DOWN, 1);
  }

  /** Set once, before anything can act on it. */
  get isClustered(): boolean {
    return this.words[IS_CLUSTERED] === 1;
  }

  beginCluster(): void {
    Atomics.store(this.words, IS_CLUSTERED, 1);
  }

  get areDeadLettersRead(): boolean {
    return Atomics.load(this.words, ARE_DEAD_LETTERS_READ) === 1;
  }

  set areDeadLettersRead(areRead: boolean) {
    Atomics.store(this.words, ARE_DEAD_LETTERS_READ, areRead ? 1 : 0);
  }
}

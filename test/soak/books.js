import { threadId } from 'node:worker_threads';

/** What is known of one event. Each bit is set by one atomic step, so a kill cannot tear it. */
export const Fate = { Sent: 1, Arrived: 2, Handled: 4, Dead: 8, Begun: 16 };

/** What no thread should ever see. */
export const FAULTS = ['duplicate', 'reordering', 'damaged event', 'wrong reply', 'unexpected error'];

/** Where a thread can be told to call `process.exit`. */
export const TRAPS = ['handler', 'write', 'call', 'spawn', 'setup', 'hook'];

const MOST_THREADS = 4096;
const MOST_LANES = 2 ** 21;
const [ISSUED, LANES, TRAP, FIRST_FAULT] = [0, 1, 2, 3];

const words = (count) => new Int32Array(new SharedArrayBuffer(4 * count)).fill(0);

/** Filled at once, so that touching their pages later does not look like a leak. */
export const createPages = (events) => ({
  fates: new Uint8Array(new SharedArrayBuffer(events)).fill(0),
  counters: words(FIRST_FAULT + FAULTS.length),
  lanes: words(MOST_LANES),
  handling: words(MOST_THREADS),
  callsMade: words(MOST_THREADS),
  callsSettled: words(MOST_THREADS),
});

/** The soak's own records. They lie in shared memory, which outlives any thread. */
export class Books {
  constructor(pages) {
    this.pages = pages;
  }

  get issued() {
    return Math.min(Atomics.load(this.pages.counters, ISSUED), this.pages.fates.length);
  }

  /** The next event's number, or -1 when all have been given out. */
  issue() {
    const id = Atomics.add(this.pages.counters, ISSUED, 1);
    return id < this.pages.fates.length ? id : -1;
  }

  /** A lane is one sender's way to one receiver. It lasts through their restarts. */
  openLane() {
    const lane = Atomics.add(this.pages.counters, LANES, 1) % MOST_LANES;
    Atomics.store(this.pages.lanes, lane, 0);
    return lane;
  }

  /** Returns the bits that were set before. */
  mark(id, fate) {
    return Atomics.or(this.pages.fates, id, fate);
  }

  checkOrder(lane, position) {
    const last = Atomics.exchange(this.pages.lanes, lane, position);
    if (last >= position) this.fault('reordering', `${position} after ${last} on lane ${lane}`);
  }

  /** The runtime counts an event just after its handler returns, so the window stays open until the next microtask. */
  markHandled(id) {
    const { handling } = this.pages;
    if (Atomics.exchange(handling, threadId, id + 1) === 0) queueMicrotask(() => Atomics.store(handling, threadId, 0));
    this.mark(id, Fate.Handled);
  }

  /** A thread that is in a later handler has left the window of the last one. */
  leaveWindow() {
    if (this.pages.handling[threadId] !== 0) Atomics.store(this.pages.handling, threadId, -1);
  }

  countCall(call) {
    Atomics.add(this.pages.callsMade, threadId, 1);
    return call.finally(() => Atomics.add(this.pages.callsSettled, threadId, 1));
  }

  fault(kind, detail) {
    const earlier = Atomics.add(this.pages.counters, FIRST_FAULT + FAULTS.indexOf(kind), 1);
    if (earlier < 3) console.error(`${kind}:`, detail);
  }

  faultsOf(kind) {
    return Atomics.load(this.pages.counters, FIRST_FAULT + FAULTS.indexOf(kind));
  }

  arm(trap) {
    Atomics.store(this.pages.counters, TRAP, TRAPS.indexOf(trap) + 1);
  }

  /** True if no thread had sprung the trap. */
  disarm() {
    return Atomics.exchange(this.pages.counters, TRAP, 0) !== 0;
  }

  /** Ends the first worker that comes by while this trap is armed. */
  spring(trap) {
    const { counters } = this.pages;
    if (threadId === 0 || counters[TRAP] === 0) return;
    const armed = TRAPS.indexOf(trap) + 1;
    if (Atomics.compareExchange(counters, TRAP, armed, 0) === armed) process.exit(1);
  }
}

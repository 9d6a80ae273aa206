import { AsyncResource } from 'node:async_hooks';
import { Queue } from '../collections/queue.js';
import type { Loopback } from '../wire/loopback.js';
import type { Network } from '../wire/network.js';
import type { Clock } from './clock.js';
import { Nursery } from './nursery.js';
import { Polling } from './polling.js';

/** How long the pump may keep timers and I/O waiting, in milliseconds. */
const SLICE = 1;
/** A second bound on a slice, for a clock that stands still. */
const MOST_ROUNDS = 4096;
/** How long it polls without letting the event loop turn. */
const SPIN = 0.01;
const SLOWEST_LOOK = 20;
/** Reading the clock costs as much as a short turn, so while turns are this short it is read for one in a few. */
const SHORT_TURNS = 0.01;
const UNTIMED_TURNS = 3;
/** While there is work here, other threads' links are read in one round of this many. */
const ROUNDS_A_POLL = 8;
/** How long it waits, without letting microtasks run, for an answer to what it has just sent. */
const BRIEF_SPIN = 0.004;
const MOST_BIRTHS_A_ROUND = 32;
/** How long the oldest child in the nursery may be passed over. */
const NURSERY_PATIENCE = 4;

const resolved = Promise.resolve();

export interface Runnable {
  /** Belongs to the pump. */
  isQueued: boolean;
  /** Does a bounded piece of work, and schedules itself again if there is more. */
  turn(): void;
}

/**
 * One thread's loop: reads frames into mailboxes, then gives each isolate that has work a turn, in slices with the
 * event loop between them. All of an isolate's code is started from here, so it never runs inside another's.
 */
export class Pump {
  /** Grows with every frame read and turn taken. */
  activity = 0;
  /** Whose turn it is. */
  current: Runnable | undefined = undefined;
  /** Set by whoever spawns a child on this thread. */
  hasSpawned = false;
  private state: 'asleep' | 'awake' | 'working' = 'asleep';
  private readonly runnable = new Queue<Runnable>();
  private readonly nursery = new Nursery();
  private oldestDue = 0;
  /** The other isolates' turns left the nursery none of the last slice. */
  private owesBirths = false;
  private spinCredit = 0;
  private spinsSkipped = 0;
  private untimed = 0;
  private lastRead = 0;
  private readonly polling: Polling;
  /** The context that the system was made in. Without it the loop would inherit that of whoever woke it. */
  private readonly context = new AsyncResource('SkerryThread', { requireManualDestroy: true });
  private sliceEnd = 0;
  private roundsLeft = 0;
  private isResuming = false;
  private postponed = 0;
  private readonly lookouts = new Map<object, () => boolean>();

  constructor(
    private readonly clock: Clock,
    private readonly network: Network,
    private readonly loopback: Loopback,
    private readonly mayPoll: boolean,
    private readonly onBusy: (isBusy: boolean) => void,
  ) {
    this.polling = new Polling(mayPoll);
  }

  get isIdle(): boolean {
    return this.runnable.length === 0 && this.nursery.isEmpty && !this.loopback.hasInput && !this.network.hasInput;
  }

  /** Idle, with nothing postponed either. */
  get isAtRest(): boolean {
    return this.postponed === 0 && this.isIdle && ![...this.lookouts.values()].some((isOver) => isOver());
  }

  schedule(runnable: Runnable): void {
    if (runnable.isQueued) return;
    runnable.isQueued = true;
    this.runnable.push(runnable);
    this.request();
  }

  /** For the first turn of a child that was spawned on this thread. */
  scheduleBirth(child: Runnable): void {
    if (child.isQueued) return;
    child.isQueued = true;
    this.nursery.add(child);
    this.request();
  }

  /** There is work on this thread. */
  request(): void {
    if (this.state === 'asleep') {
      this.state = 'awake';
      this.clock.defer(this.tick);
    } else if (this.state === 'awake' && this.roundsLeft > 0 && !this.isResuming) {
      // An async handler has finished within the slice: go on without a trip round the event loop.
      this.isResuming = true;
      resolved.then(this.resume);
    }
  }

  /** Runs `task` within the present slice if that has time left, and otherwise in the next. */
  soon(task: () => void): void {
    this.schedule({ isQueued: false, turn: task });
  }

  /** Runs `task` once the microtasks that are due now have run. */
  later(task: () => void): void {
    this.postponed++;
    this.clock.defer(() => {
      this.postponed--;
      this.soon(task);
    });
  }

  /** Runs `task` once `wait` has resolved. Until then the thread is not at rest. */
  after(wait: Promise<void>, task: () => void): void {
    this.postponed++;
    void wait.then(() => {
      this.postponed--;
      this.soon(task);
    });
  }

  /**
   * For the rare wait that nothing announces the end of: wakes `waiter` once `isOver`. Looking is no activity, and
   * does not keep the process alive.
   */
  wakeWhen(waiter: { wake(): void }, isOver: () => boolean): void {
    const isNew = !this.lookouts.has(waiter);
    this.lookouts.set(waiter, isOver);
    const look = (delay: number): void => {
      const timer = this.clock.after(delay, () => {
        if (!this.lookouts.get(waiter)?.()) return look(Math.min(delay * 1.5, SLOWEST_LOOK));
        this.lookouts.delete(waiter);
        waiter.wake();
      });
      timer.keepAlive(false);
    };
    if (isNew) look(1);
  }

  /** There is input from another thread. */
  wake(): void {
    if (this.state !== 'asleep') return;
    this.state = 'awake';
    this.tick();
  }

  /** Runs `task` as the loop itself would: for frames that are read out of turn. */
  interpose<T>(task: () => T): T {
    this.activity++;
    return this.context.runInAsyncScope(task);
  }

  shouldYield(): boolean {
    if (this.roundsLeft <= 0) return true;
    if (this.untimed-- > 0) return false;
    const now = this.clock.now();
    this.untimed = now - this.lastRead < SHORT_TURNS ? UNTIMED_TURNS : 0;
    this.lastRead = now;
    if (now >= this.sliceEnd) this.roundsLeft = 0;
    return now >= this.sliceEnd;
  }

  private readonly tick = (): void => this.context.runInAsyncScope(this.slice, this);

  private readonly resume = (): void => {
    this.isResuming = false;
    if (this.state === 'awake' && !this.shouldYield()) this.context.runInAsyncScope(this.work, this);
  };

  private beginSlice(now: number): void {
    this.sliceEnd = now + SLICE;
    this.roundsLeft = MOST_ROUNDS;
    this.untimed = 0;
  }

  private slice(): void {
    if (this.sliceEnd === 0) this.network.wake();
    const now = this.clock.now();
    this.beginSlice(now);
    const { isIdle } = this;
    if (isIdle) this.onBusy(false);
    if (isIdle && !this.polling.shouldPoll(now)) {
      this.sliceEnd = this.roundsLeft = 0;
      if (this.network.sleep()) this.state = 'asleep';
      else this.clock.defer(this.tick);
      return;
    }
    // Before the work, so that the loop goes on even if that throws.
    this.clock.defer(this.tick);
    while (this.isIdle) if (this.clock.now() >= now + SPIN) return;
    this.polling.onInput(now);
    this.onBusy(true);
    if (now >= this.oldestDue) {
      this.oldestDue = now + NURSERY_PATIENCE;
      const oldest = this.nursery.takeOldest();
      if (oldest !== undefined) this.runnable.push(oldest);
    }
    this.work();
  }

  private work(): void {
    this.state = 'working';
    try {
      if (this.owesBirths) this.repayBirths();
      let isFirst = true;
      while (this.round(isFirst) && --this.roundsLeft > 0 && !this.shouldYield() && (!this.isIdle || this.spin()))
        isFirst = false;
    } finally {
      this.state = 'awake';
    }
  }

  private run(runnable: Runnable): void {
    runnable.isQueued = false;
    this.current = runnable;
    runnable.turn();
    this.current = undefined;
  }

  /**
   * Isolates that answer each other across threads need no trip round the event loop for each message. If the next
   * step is a microtask's, as with an awaited call, no input comes; so this too earns credit, and gives up without it.
   */
  private spin(): boolean {
    if (!this.mayPoll || (this.spinCredit <= 0 && ++this.spinsSkipped % 256 !== 0)) return false;
    const end = this.clock.now() + BRIEF_SPIN;
    for (let looks = 1; !this.network.hasInput; looks++) {
      if (looks % 8 !== 0 || this.clock.now() < end) continue;
      this.spinCredit = Math.max(this.spinCredit - 2, 0);
      return false;
    }
    this.spinCredit = Math.min(this.spinCredit + 1, 16);
    return true;
  }

  private round(isFirst: boolean): boolean {
    const { runnable } = this;
    // What this thread sent itself came before anything that answers it from elsewhere.
    let done = this.loopback.hasInput ? this.loopback.poll() : 0;
    const hasOwnWork = done > 0 || runnable.length > 0;
    if (isFirst || !hasOwnWork || this.roundsLeft % ROUNDS_A_POLL === 0) done += this.network.poll();
    for (let left = runnable.length; left > 0; left--) {
      const next = runnable.shift();
      this.run(next);
      done++;
      if (left > 1 && this.shouldYield()) break;
    }
    this.hasSpawned = false;
    this.owesBirths = !this.nursery.isEmpty && this.shouldYield();
    for (let left = MOST_BIRTHS_A_ROUND; left > 0 && !this.hasSpawned && !this.nursery.isEmpty; left--) {
      this.run(this.nursery.takeYoungest());
      done++;
      if (this.shouldYield()) break;
    }
    this.activity += done;
    return done > 0;
  }

  /**
   * Takes a slice of its own, ahead of the usual one. It stops at a child that spawns, so that a tree is still walked
   * in step with the turns that end its isolates.
   */
  private repayBirths(): void {
    this.owesBirths = this.hasSpawned = false;
    while (!this.hasSpawned && !this.nursery.isEmpty && !this.shouldYield()) {
      this.run(this.nursery.takeYoungest());
      this.activity++;
    }
    this.beginSlice(this.clock.now());
  }
}

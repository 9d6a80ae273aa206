import { Queue } from '../collections/queue.js';
import { sourceCut } from '../errors.js';
import * as S from '../memory/slot.js';
import type { Host } from '../thread/host.js';
import { Kind } from '../wire/frame.js';
import type { Reason } from './dead-letters.js';
import type { Reader } from './reader.js';
import { Sources } from './sources.js';

/** A queue entry that is more than an event: a source's error, or an event with a context or a weight to give back. */
class Parcel {
  constructor(
    readonly content: unknown,
    readonly weight: number,
    readonly context?: unknown,
  ) {}
}
const FAULT = -1;
/** A small integer, unlike `Infinity`. */
const NEVER = 2 ** 30 - 1;

/** The receiving end of a channel: its queue, and the host's side of the counts in slot.ts. */
export class Mailbox {
  name = '';
  /** Entries ever queued and ever taken, as int32s: they place calls and replies among the events. */
  queued = 0;
  taken = 0;
  /** Whether the entry that `take` last returned is a source's error. */
  tookFault = false;
  /** The seal has been seen here. */
  isSealed = false;
  /** `left`: the last reader has gone. `deaf`: and its producers have been sent away. */
  private audience: 'present' | 'left' | 'deaf' = 'present';
  /** Once set, whatever comes is a dead letter for this reason. */
  private closedFor: Reason | undefined = undefined;
  private queue: Queue<unknown> | undefined = undefined;
  private sources: Sources | undefined = undefined;
  private wantingRoom: Set<number> | undefined = undefined;
  /** The frames that have come, in the units of their gates. */
  private eventsIn: number;
  private sourcesIn: number;
  /** The length of the queue at which an event makes room for another. */
  private readonly dropsAt: number;

  constructor(
    readonly host: Host,
    readonly slot: number,
    readonly generation: number,
    readonly reader: Reader,
  ) {
    this.eventsIn = host.table.words[slot + S.TAKEN];
    this.sourcesIn = host.table.words[slot + S.FIRST_SOURCE];
    const { words } = host.table;
    this.dropsAt = words[slot + S.STATUS] & S.DROPS_OLDEST ? words[slot + S.LIMIT] : NEVER;
    host.mailboxes.set(slot, this);
  }

  get isEmpty(): boolean {
    return this.queued === this.taken;
  }

  /** Is anything queued here, or on its way? */
  get hasBacklog(): boolean {
    return !this.isEmpty || (this.closedFor === undefined && !this.hasAllEvents);
  }

  /** Does `push` run no code of the user's, and send nothing? */
  get onlyQueues(): boolean {
    return !this.reader.deliversAtOnce && this.closedFor === undefined && this.dropsAt === NEVER;
  }

  get isClosed(): boolean {
    return this.closedFor !== undefined;
  }

  get isAbandoned(): boolean {
    return this.audience !== 'present';
  }

  /** Sealed, with every source ended and every event taken. */
  get isExhausted(): boolean {
    return this.isSealed && this.sources?.isEmpty !== false && this.hasTakenAll;
  }

  get isSettled(): boolean {
    return this.closedFor !== undefined && this.hasAllFrames;
  }

  /** The context that the next entry was sent in. The queue must not be empty. */
  get nextContext(): unknown {
    const entry = this.queue?.peek();
    return entry instanceof Parcel ? entry.context : undefined;
  }

  /** Is any source open, or about to be? */
  get hasSources(): boolean {
    return this.sources?.isEmpty === false || this.host.table.countOf(this.slot, S.SOURCES) !== this.sourcesIn;
  }

  private get hasAllEvents(): boolean {
    return this.host.table.countOf(this.slot, S.EVENTS) === this.eventsIn;
  }

  private get hasAllFrames(): boolean {
    return this.host.table.countOf(this.slot, S.SOURCES) === this.sourcesIn && this.hasAllEvents;
  }

  private get hasTakenAll(): boolean {
    return this.isEmpty && this.hasAllFrames && !(this.host.table.words[this.slot + S.STATUS] & S.IS_RECOUNTING);
  }

  /** Exhausted, but for the sources that keep it open for children that restart: `own` of its thread's, and nodes'. */
  isOnlyKeptOpen(own: number): boolean {
    return this.isSealed && this.sources?.areAllKept(own) === true && this.hasTakenAll;
  }

  push(event: unknown, weight: number, context?: unknown): void {
    this.eventsIn = (this.eventsIn + S.ONE) | 0;
    if (((this.queued - this.taken) | 0) >= this.dropsAt) this.dropOldest();
    this.enqueue(weight === 0 && context === undefined ? event : new Parcel(event, weight, context));
  }

  pushUnreadable(weight: number, error: unknown): void {
    this.host.table.words[this.slot + S.WEIGHT_OUT] += weight;
    this.pushFault(error);
    this.skipEvent('unreadable');
  }

  pushFault(error: unknown): void {
    if (this.closedFor !== undefined) return;
    this.host.table.words[this.slot + S.UNTOLD]++;
    this.enqueue(new Parcel(error, FAULT));
  }

  /** The queue must not be empty. Unless it took a fault, call `finish` or `fail` when the event has been dealt with. */
  take(): unknown {
    let entry = (this.queue as Queue<unknown>).shift();
    const { words } = this.host.table;
    this.taken = (this.taken + 1) | 0;
    this.tookFault = false;
    if (entry instanceof Parcel) {
      const { weight } = entry;
      entry = entry.content;
      this.tookFault = weight === FAULT;
      if (weight === FAULT) {
        words[this.slot + S.UNTOLD]--;
        return entry;
      }
      words[this.slot + S.WEIGHT_OUT] += weight;
    }
    words[this.slot + S.TAKEN] += S.ONE;
    return entry;
  }

  finish(): void {
    if (this.closedFor === undefined) this.host.table.words[this.slot + S.DONE] += S.ONE;
  }

  fail(event: unknown, reason: Reason): void {
    this.host.deadLetters.report(this, reason, event);
    this.finish();
  }

  /** Goes on counting events that it has taken as its backlog, or (negative) ceases to. */
  withhold(events: number): void {
    if (this.closedFor !== undefined) return;
    this.host.table.words[this.slot + S.TAKEN] -= events * S.ONE;
    if (events < 0) this.offerRoom(false);
  }

  /** The handlers that are still running have had their events, and will not be heard from. */
  forgetHandlers(): void {
    const { words } = this.host.table;
    words[this.slot + S.DONE] = words[this.slot + S.TAKEN];
  }

  openSource(opener: number, holder: number, isQuiet: boolean): void {
    if (!this.host.deadThreads.has(holder)) this.countSource(opener, holder, isQuiet, 1);
    else if (!isQuiet) this.pushFault(sourceCut('an isolate', 'failed', 'its thread died'));
    this.sourcesIn = (this.sourcesIn + S.ONE) | 0;
    // It passed the gate just before a flag was raised, and missed the nudge.
    if (this.host.table.flagsOf(this.slot, this.generation) & ~S.SEALED) this.nudge(holder);
    this.changed();
  }

  endSource(opener: number, holder: number, isQuiet: boolean): void {
    if (!this.host.deadThreads.has(opener)) this.countSource(opener, holder, isQuiet, -1);
    if (this.isSealed || this.reader.deliversAtOnce) this.changed();
  }

  countKept(change: number): void {
    if (this.sources !== undefined) this.sources.keptByNodes += change;
    this.changed();
  }

  onRecounted(): void {
    const { words } = this.host.table;
    if (words[this.slot + S.STATUS] & S.IS_OWED_A_CUT)
      this.pushFault(sourceCut('an isolate', 'failed', 'its thread died'));
    Atomics.and(words, this.slot + S.STATUS, ~(S.IS_RECOUNTING | S.IS_OWED_A_CUT));
    this.review();
  }

  cutSourcesOn(thread: number, cut: () => unknown): void {
    if (this.sources?.dropThread(thread)) this.pushFault(cut());
    // It may have died between sealing the two gates, or before saying so.
    const { table } = this.host;
    if (Atomics.load(table.words, this.slot + S.SOURCES) & S.SEALED) table.raise(this.slot, this.generation, S.SEALED);
    this.review();
  }

  /** A thread died after counting a frame at this gate, and before writing it. */
  writeOff(gate: number): void {
    if (gate === S.EVENTS) this.skipEvent('thread-died');
    else {
      this.pushFault(sourceCut('an isolate', 'failed', 'its thread died'));
      this.sourcesIn = (this.sourcesIn + S.ONE) | 0;
      this.changed();
    }
  }

  /** Looks at the shared flags again. */
  review(): void {
    if (!this.isSealed && this.host.table.flagsOf(this.slot, this.generation) & S.SEALED) {
      this.isSealed = true;
      this.nudgeWaiting();
    }
    this.changed();
  }

  /** `flagsSeen` shows whether a flag was raised while the question was on its way. */
  wantRoom(thread: number, flagsSeen: number): void {
    this.wantingRoom ??= new Set();
    this.wantingRoom.add(thread);
    const flags = this.host.table.flagsOf(this.slot, this.generation);
    if (flags !== flagsSeen || flags & (S.CLOSED | S.DEAF)) this.nudgeWaiting();
    else if (this.audience === 'left') this.deafenIfFull();
    this.offerRoom(!this.isEmpty && this.reader.isReading);
  }

  /** A reader that is hard at work is left to empty half the queue first, so that its producers wake less often. */
  offerRoom(isBusy: boolean): void {
    if (this.wantingRoom !== undefined && this.host.table.hasRoom(this.slot, isBusy ? 2 : 1)) this.nudgeWaiting();
  }

  /** Raises a flag that turns senders away, and tells those that are attached or waiting. */
  bar(flag: number): void {
    this.host.table.raise(this.slot, this.generation, flag);
    if (this.sources?.isEmpty === false) for (const thread of this.sources.holders()) this.nudge(thread);
    this.nudgeWaiting();
    this.host.onFlagged(this.slot, this.generation);
  }

  /** The last reader has left. Events go on queueing in case one comes back, but no producer is kept waiting. */
  abandon(): void {
    if (this.audience !== 'present' || this.closedFor !== undefined) return;
    this.audience = 'left';
    this.deafenIfFull();
  }

  deafen(): void {
    if (this.audience !== 'left' || this.closedFor !== undefined) return;
    this.audience = 'deaf';
    this.bar(S.DEAF);
  }

  reclaim(): void {
    if (this.audience === 'deaf' && this.closedFor === undefined) {
      this.host.table.lower(this.slot, S.DEAF);
      this.host.onFlagged(this.slot, this.generation);
    }
    this.audience = 'present';
  }

  /** Takes nothing more. What is queued or on its way becomes dead letters. */
  close(reason: Reason): void {
    if (this.closedFor !== undefined) return;
    this.bar(S.CLOSED);
    this.closedFor = reason;
    this.sources = undefined;
    this.forgetHandlers();
    this.discardQueue(reason);
  }

  /** Accounts for an event that was counted and will never be queued. */
  private skipEvent(reason: Reason): void {
    this.host.deadLetters.count(this, reason, 1);
    this.eventsIn = (this.eventsIn + S.ONE) | 0;
    this.host.table.words[this.slot + S.TAKEN] += S.ONE;
    this.host.table.words[this.slot + S.DONE] += S.ONE;
    this.offerRoom(false);
    this.changed();
  }

  /** A source's error is never dropped, or what is left would look whole: it goes to the back. */
  private dropOldest(): void {
    const entry = this.take();
    if (this.tookFault) this.pushFault(entry);
    else this.fail(entry, 'overflow');
  }

  private enqueue(entry: unknown): void {
    this.queue ??= new Queue();
    this.queue.push(entry);
    this.queued = (this.queued + 1) | 0;
    if (this.audience === 'left') this.deafenIfFull();
    if (this.closedFor === undefined) this.reader.onMail();
    else this.discardQueue(this.closedFor);
  }

  private discardQueue(reason: Reason): void {
    while (!this.isEmpty) {
      const entry = this.take();
      if (this.tookFault) continue;
      this.host.deadLetters.report(this, reason, entry);
      this.host.table.words[this.slot + S.DONE] += S.ONE;
    }
    this.queue = undefined;
    this.changed();
  }

  private changed(): void {
    if (this.closedFor === undefined) this.reader.onMail();
    else if (this.host.mailboxes.get(this.slot) === this && this.hasAllFrames) this.reader.onSettled();
  }

  private countSource(opener: number, holder: number, isQuiet: boolean, change: 1 | -1): void {
    if (this.closedFor !== undefined) return;
    this.sources ??= new Sources(this.host.id);
    this.sources.add(opener, holder, isQuiet, change);
  }

  private deafenIfFull(): void {
    if (!this.host.table.hasRoom(this.slot)) this.deafen();
  }

  private nudge(thread: number): void {
    this.host.signal(thread, Kind.Nudge, this.slot, this.generation, 0);
  }

  private nudgeWaiting(): void {
    const threads = this.wantingRoom;
    this.wantingRoom = undefined;
    if (threads !== undefined) for (const thread of threads) this.nudge(thread);
  }
}

import type { Exit } from '../api/ref.js';
import type { ChannelHandle } from '../channel/channel.js';
import { childFailed, isolateExited, stopTimedOut } from '../errors.js';
import { DEFAULT_STOP_TIMEOUT } from '../limits.js';
import { MAIN } from '../memory/directory.js';
import { CLOSED, IS_DEDICATED, STATUS, STOPPING } from '../memory/slot.js';
import { currentOwner, type Owner } from '../thread/owner.js';
import { type Failure, type Inquiry, Kind, type Obituary } from '../wire/frame.js';
import { NO_WATCH_EXTRAS, Waiter, WatchExtras } from './watch-extras.js';

/** How often the scheduler is reminded of an isolate that is overdue, in case its thread blocks only later. */
const REMINDER = 1000;
const COMPLETED: Obituary = { exit: Object.freeze({ reason: 'completed' }), wasReady: true, wasObserved: false };

/** What one holder of a ref knows of the isolate. The parent is told of its exit; any other holder has to ask. */
export class Watch {
  /** Its place among its parent's children, if this is the parent's watch. */
  parent: Owner | undefined = undefined;
  previousSibling: Watch | undefined = undefined;
  nextSibling: Watch | undefined = undefined;
  /** The parent is waiting for a `Drained` from it. */
  owesAnswer = false;
  pendingCalls = 0;
  extras: Readonly<WatchExtras> = NO_WATCH_EXTRAS;
  /** Only `onExit` writes it. */
  obituary: Obituary | undefined = undefined;
  private ticket = -1;
  /** The thread that will answer. */
  private informant = -1;

  constructor(readonly channel: ChannelHandle) {}

  get exit(): Exit | undefined {
    return this.obituary?.exit;
  }

  get exited(): Promise<Exit> {
    const extras = this.more();
    if (extras.exitWaiter === undefined) {
      extras.exitWaiter = new Waiter(currentOwner(this.channel.host));
      if (this.obituary) extras.exitWaiter.resolve(this.obituary.exit);
      else if (this.parent === undefined) this.ask(Kind.Watch);
    }
    return extras.exitWaiter.promise;
  }

  get ready(): Promise<void> {
    const extras = this.more();
    if (extras.readyWaiter === undefined) {
      extras.readyWaiter = new Waiter(currentOwner(this.channel.host));
      if (this.obituary) this.settleReady(this.obituary);
      else this.ask(Kind.WatchReady);
    }
    return extras.readyWaiter.promise;
  }

  /** For writing. */
  more(): WatchExtras {
    if (this.extras === NO_WATCH_EXTRAS) this.extras = new WatchExtras();
    return this.extras as WatchExtras;
  }

  /** Returns the ticket that the answer must carry. */
  expectExitFrom(thread: number): number {
    this.informant = thread;
    if (this.ticket < 0) this.ticket = this.channel.host.watches.issue(this);
    return this.ticket;
  }

  /** Closes the channel to outsiders from this moment, and has the isolate ended by the deadline. */
  stop(timeout: number): void {
    const { host, slot, generation } = this.channel;
    host.outflows.get(slot)?.flush();
    host.table.raise(slot, generation, STOPPING);
    if (host.signalHost(Kind.Stop, slot, generation, timeout === Infinity ? -1 : timeout)) this.enforce(timeout);
  }

  /** `isOverdue`: a stop's deadline has passed, so the kill is reported and a blocked thread is not waited for. */
  kill(isOverdue: boolean): void {
    const { host, slot, generation } = this.channel;
    const isDedicated = host.table.words[slot + STATUS] & IS_DEDICATED;
    host.table.markKilled(slot, generation);
    host.table.raise(slot, generation, CLOSED);
    if (!host.signalHost(Kind.Kill, slot, generation, Number(isOverdue))) return;
    this.enforce(isOverdue || isDedicated ? 0 : DEFAULT_STOP_TIMEOUT, isOverdue);
  }

  signal(kind: Kind.Drain | Kind.Finish | Kind.Recycle): void {
    this.channel.host.signalHost(kind, this.channel.slot, this.channel.generation);
  }

  onReady(): void {
    const waiter = this.extras.readyWaiter;
    if (waiter === undefined) return;
    waiter.isSettled = true;
    waiter.owner.inOrder(waiter.resolve, undefined);
    if (this.parent === undefined && this.extras.exitWaiter === undefined) this.returnTicket();
  }

  onExit(obituary: Obituary = COMPLETED): void {
    const { exit } = obituary;
    // A parent on another node reports it there.
    const parent = this.leaveRemoteParent() ? undefined : this.parent;
    this.obituary = obituary;
    this.returnTicket();
    this.extras.enforcement?.timer.cancel();
    if (parent !== undefined && exit.reason === 'failed') this.onChildFailed(parent, exit.error, obituary.wasObserved);
    else if (parent !== undefined && obituary.wasOverdue) this.report(stopTimedOut(this.channel.name), false);
    this.extras.ward?.onExit(obituary);
    if (this.extras.ward) this.more().ward = undefined;
    this.settleReady(obituary);
    this.extras.exitWaiter?.owner.inOrder(this.extras.exitWaiter.resolve, exit);
    this.extras.onEnded?.();
    this.parent?.disown(this);
  }

  /** Returns whether it had one. */
  leaveRemoteParent(): boolean {
    const { remoteParent } = this.extras;
    if (remoteParent === undefined) return false;
    this.more().remoteParent = undefined;
    remoteParent.onParted();
    return true;
  }

  report(error: unknown, wasObserved: boolean): void {
    const failure: Failure = { isolate: this.channel.name, error, wasObserved };
    this.channel.host.tellScheduler(Kind.Failure, 0, 0, failure);
  }

  onThreadDeath(thread: number): void {
    this.extras.ward?.reopenIfMoved();
    if (this.informant === thread) this.inquire(thread);
  }

  /** It has outlived its thread. The new host knows nothing of what was asked of the old. */
  onMoved(error: unknown): void {
    const { host, slot, generation } = this.channel;
    const thread = host.table.hostOf(slot, generation);
    if (thread < 0 || host.deadThreads.has(thread)) {
      this.inquire(thread < 0 ? undefined : thread);
      return;
    }
    this.informant = thread;
    if (this.extras.ward) this.extras.ward.onMoved(thread, error);
    else if (this.extras.exitWaiter) this.ask(Kind.Watch);
    if (this.extras.readyWaiter?.isSettled === false) this.ask(Kind.WatchReady);
  }

  rejectWait(error: unknown): boolean {
    const waiter = this.extras.readyWaiter;
    if (waiter === undefined || waiter.isSettled) return false;
    waiter.isSettled = true;
    waiter.reject(error);
    return true;
  }

  private onChildFailed(parent: Owner, error: unknown, wasObserved: boolean): void {
    const isAwaited =
      this.extras.exitWaiter !== undefined || this.extras.readyWaiter?.isSettled === false || this.pendingCalls > 0;
    // The program cannot be failed, so what is escalated to it is printed whoever else has seen it.
    const failsParent = this.extras.escalates && parent.channel !== undefined && parent.standing !== 'ended';
    this.report(error, failsParent || (!this.extras.escalates && (wasObserved || isAwaited)));
    if (failsParent) parent.enter(parent.fail, childFailed(this.channel.name, error));
  }

  private settleReady({ exit, wasReady }: Obituary): void {
    if (wasReady) this.extras.readyWaiter?.resolve();
    else if (exit.reason === 'failed') this.rejectWait(exit.error);
    else if (this.extras.readyWaiter) this.rejectWait(isolateExited(this.channel.name, exit, 'it never became ready'));
  }

  private ask(kind: Kind.Watch | Kind.WatchReady): void {
    const { host, slot, generation } = this.channel;
    const thread = host.table.hostOf(slot, generation);
    if (thread >= 0 && !host.deadThreads.has(thread)) {
      // An answer that an earlier host owes must still be asked for again once its death is known.
      const ticket = this.expectExitFrom(this.informant >= 0 ? this.informant : thread);
      host.signal(thread, kind, slot, generation, ticket);
    } else if (this.parent === undefined) this.inquire(thread < 0 ? undefined : thread);
  }

  private inquire(deadThread: number | undefined): void {
    const { host, slot, generation } = this.channel;
    const inquiry: Inquiry = { watcher: host.id, deadThread };
    const ticket = this.expectExitFrom(MAIN);
    host.post(MAIN, Kind.Inquire, slot, generation, ticket, inquiry);
  }

  /** The isolate's own thread cannot keep a deadline while it is blocked. */
  private enforce(delay: number, isOverdue = true): void {
    const { host, slot, generation } = this.channel;
    const at = host.clock.now() + delay;
    if (this.obituary || at >= (this.extras.enforcement?.at ?? Infinity)) return;
    this.extras.enforcement?.timer.cancel();
    const timer = host.clock.after(delay, () => {
      this.more().enforcement = undefined;
      if (!host.table.isLive(slot, generation)) return;
      host.signal(MAIN, Kind.Overdue, slot, generation, Number(isOverdue));
      this.enforce(REMINDER, isOverdue);
    });
    // The isolate's thread keeps the process alive, for as long as there is a need.
    timer.keepAlive(false);
    this.more().enforcement = { at, timer };
  }

  private returnTicket(): void {
    if (this.ticket >= 0) this.channel.host.watches.return(this.ticket);
    this.ticket = this.informant = -1;
  }
}

import type { Timer } from '../thread/clock.js';
import type { Owner } from '../thread/owner.js';
import { Kind } from '../wire/frame.js';
import type { Watch } from './watch.js';

/** Isolates that keep each other busy with timers never fall quiet: after this many rounds and this share of the time, go on. */
const MANY_ROUNDS = 16;
const MANY_ROUNDS_SHARE = 0.2;
/** One stuck isolate must not cost the others their hooks: they are given the rest of the time. */
const ROUNDS_SHARE = 0.8;

/** The isolate or program that is being drained. */
export interface Draining {
  /** It has nothing queued, on its way or under way that it could handle. */
  isIdle(): boolean;
  /** Tells its parent that it and its children were idle, and whether any had worked since the last answer. */
  answer(hasWorked: boolean): void;
  /** Its children have ended: take no more events. */
  shut(): void;
  done(): void;
}

/**
 * A graceful stop of a tree of isolates, in two steps.
 *
 * First the tree finishes its work. Its members may still send to each other, so one that is idle may get more. The
 * leader therefore asks in rounds, each member answering once it and its children are idle. A round in which none has
 * worked since its last answer shows that all were idle at once; events on their way count as work, so none can come.
 *
 * Then the members end, children before parents.
 */
export class Drain {
  private state: 'between' | 'round' | 'children' | 'last' | 'done' = 'between';
  private owed = 0;
  private hasWorked = true;
  private activitySeen = -1;
  private rounds = 0;
  /** Set for the leader: when it gives up on a tree that keeps working. */
  private patienceEnd: number | undefined = undefined;
  private roundsTimer: Timer | undefined = undefined;
  /** Calls are counted nowhere, so one that was made before the stop shows only once the links have been read. */
  private hasReadInput = false;

  constructor(
    private readonly owner: Owner,
    private readonly subject: Draining,
  ) {
    const { host } = owner;
    const onRead = (): void => {
      this.hasReadInput = true;
      this.wake();
    };
    host.pump.soon(() => host.afterInput(onRead));
  }

  lead(timeout: number): void {
    const { clock, pump } = this.owner.host;
    const patienceEnd = clock.now() + Math.min(timeout * MANY_ROUNDS_SHARE, 1000);
    this.patienceEnd = Math.min(patienceEnd, this.patienceEnd ?? Infinity);
    this.roundsTimer?.cancel();
    this.roundsTimer = clock.after(timeout * ROUNDS_SHARE, () => pump.soon(() => this.finish()));
    if (this.state === 'between') this.beginRound();
  }

  /** A leader does not answer its parent: its exit will. */
  follow(): void {
    if (this.state === 'between') this.beginRound();
  }

  finish(): void {
    if (this.state !== 'between' && this.state !== 'round') return;
    this.state = 'children';
    this.owner.forEachChild((child) => child.signal(Kind.Finish));
    this.owner.wake();
  }

  onSpawn(child: Watch): void {
    this.hasWorked = true;
    if (this.state === 'children' || this.state === 'last') child.signal(Kind.Finish);
  }

  /** What was sent to the child's last thread is lost. */
  onMoved(child: Watch): void {
    if (child.owesAnswer) child.signal(Kind.Drain);
    this.onSpawn(child);
  }

  onAnswer(child: Watch, hasWorked: boolean): void {
    this.hasWorked ||= hasWorked;
    if (!child.owesAnswer) return;
    child.owesAnswer = false;
    if (--this.owed === 0) this.owner.wake();
  }

  /** Goes on if it can. The owner calls it whenever it has come to rest. */
  check(): void {
    const { owner, subject } = this;
    if (!this.hasReadInput) return;
    if (this.state === 'round' && this.owed === 0 && this.isIdle()) this.endRound();
    if (this.state === 'children' && owner.firstChild === undefined) {
      this.state = 'last';
      subject.shut();
    }
    if (this.state === 'last' && owner.firstChild === undefined && this.isIdle()) {
      this.cancel();
      subject.done();
    }
  }

  wake(): void {
    if (this.state !== 'done') this.owner.wake();
  }

  cancel(): void {
    this.state = 'done';
    this.roundsTimer?.cancel();
  }

  private isIdle(): boolean {
    if (this.subject.isIdle()) return true;
    // An async step of a stream does not say when it is done.
    this.owner.host.pump.wakeWhen(this, () => this.state === 'done' || this.subject.isIdle());
    return false;
  }

  private beginRound(): void {
    this.state = 'round';
    this.rounds++;
    this.owner.forEachChild((child) => {
      child.owesAnswer = true;
      this.owed++;
      child.signal(Kind.Drain);
    });
    this.owner.wake();
  }

  private endRound(): void {
    const { owner, patienceEnd } = this;
    const hasWorked = this.hasWorked || owner.activity !== this.activitySeen;
    this.hasWorked = false;
    this.activitySeen = owner.activity;
    this.state = 'between';
    if (patienceEnd === undefined) this.subject.answer(hasWorked);
    else if (!hasWorked || owner.firstChild === undefined) this.finish();
    else if (this.rounds >= MANY_ROUNDS && owner.host.clock.now() >= patienceEnd) this.finish();
    else this.beginRound();
  }
}

import { SkerryError } from 'skerry/reactive';
import type { DeadLetter } from '../api/channel.js';
import { keyOf } from '../channel/dead-letters.js';
import { Recent } from '../collections/recent.js';
import { quote } from '../errors.js';
import { Inspection } from '../inspection/inspection.js';
import { ANSWER_TIMEOUT, DEFAULT_OFFLOAD_LIMIT, REMEMBERED_DEAD_THREADS } from '../limits.js';
import { HOST, IS_DEDICATED, IS_INBOX, MAKER, STATUS } from '../memory/slot.js';
import { JobQueue } from '../task/job-queue.js';
import type { Job, TaskRunner } from '../task/runner.js';
import { type DeathNotice, readLastWords, settleDeath } from '../thread/bereavement.js';
import type { Authority, Host } from '../thread/host.js';
import { type Dedication, type Failure, type Inquiry, Kind, type NameQuery, type Obituary } from '../wire/frame.js';
import { Estate, type Place, type Sentence } from './estate.js';
import { Exits } from './exits.js';
import type { Death, Fleet, FleetEvents, Thread } from './fleet.js';
import { Labels } from './labels.js';
import { Names } from './names.js';
import type { Reports } from './reports.js';

/** Lives on the main thread. Owns the names and the record of exits, and acts for threads that have died. */
export class Scheduler implements Authority, FleetEvents {
  readonly names: Names;
  readonly labels: Labels;
  readonly exits: Exits;
  readonly inspection: Inspection = new Inspection(this);
  /** None in a system that was given no runner. */
  readonly jobs: JobQueue | undefined;
  /** Called after each death has been dealt with. */
  onFleetChanged: (() => void) | undefined = undefined;
  private readonly estates = new Recent<number, Estate>(REMEMBERED_DEAD_THREADS);
  private readonly sentences = new Map<number, Sentence>();
  /** Resolves once every thread has dealt with every death so far. */
  private notices: Promise<unknown> = Promise.resolve();

  constructor(
    readonly host: Host,
    readonly fleet: Fleet,
    readonly reports: Reports,
    runner?: TaskRunner,
    offloadLimit: number = DEFAULT_OFFLOAD_LIMIT,
  ) {
    this.jobs = runner && new JobQueue(host, runner, offloadLimit);
    this.names = new Names(host);
    this.labels = new Labels(host.table, this.names);
    this.exits = new Exits(host.table);
    host.scheduler = this;
  }

  checkFree(name: string): void {
    this.names.checkFree(name);
  }

  receive(from: number, kind: Kind, a: number, b: number, c: number, value: unknown): unknown {
    switch (kind) {
      case Kind.Label:
        return this.labels.learn(a, value as string);
      case Kind.Claim:
        return this.names.claim(a, b, value as NameQuery);
      case Kind.Unname:
        return this.names.release(value as string);
      case Kind.Lookup:
        return this.names.lookup(from, c, value as NameQuery);
      case Kind.Offload:
        return this.offload(from, c, value as Job);
      case Kind.Cancel:
        this.jobs?.cancel(from, c);
        return this.names.cancel(from, c);
      case Kind.Inquire:
        return this.inquire(a, b, c, value as Inquiry);
      case Kind.Remember:
        return this.exits.remember(a, b, value as Obituary);
      case Kind.Retire:
        return this.exits.retire(a, b);
      case Kind.Failure:
        return this.reports.failure(value as Failure);
      case Kind.DeadLetter:
        return this.reports.deadLetter(a, b, value as DeadLetter);
      case Kind.Flagged:
        return this.host.gateway?.onFlagged(a);
      case Kind.Link:
        return this.fleet.link(from, a, value);
      case Kind.Dedicate:
        return this.fleet.dedicate(a, value as Dedication);
      case Kind.Vacant:
        return this.fleet.threads.get(a)?.terminate();
      case Kind.Overdue:
        return this.onOverdue(a, b, c === 1);
      case Kind.Stuck:
        return this.onStuck(a, b);
      default:
        throw new Error(`unknown frame ${kind} from thread ${from}`);
    }
  }

  onDeath(death: Death): void {
    const { host } = this;
    const settle = (): void => {
      this.settle(death);
      this.onFleetChanged?.();
    };
    host.pump.interpose(() => host.afterInput(settle));
  }

  private offload(from: number, id: number, job: Job): void {
    if (this.jobs !== undefined) this.jobs.add(from, id, job);
    else {
      const error = new SkerryError('ERR_INVALID_ARGUMENT', 'this system cannot offload; call the task directly');
      this.host.post(from, Kind.Reject, 0, 0, id, error);
    }
  }

  private settle({ thread, error, lastCount }: Death): void {
    const { host, fleet } = this;
    const place = host.directory.placeOf(thread);
    host.directory.replace(thread);
    const received = readLastWords(host, thread);
    host.deadThreads.add(thread, true);
    const cut = this.describeCut(thread);
    const estate = new Estate(this, error, place, fleet.threads.get(thread)?.dedication, this.sentences.get(thread));
    this.estates.add(thread, estate);
    this.sentences.delete(thread);
    fleet.forget(thread);

    const { hosted, orphans } = this.survey(thread);
    const moved = [...hosted].map(([reader, places]) => this.settleEstate(reader, places));
    this.names.onThreadDeath(thread);
    this.jobs?.onThreadDeath(thread);
    const noticeFor = (id: number): DeathNotice => ({
      thread,
      error,
      lastCount,
      ...cut,
      orphans: orphans.get(id) ?? [],
    });
    // An orphan's thread may not have started, if the parent died before it wrote anything there.
    for (const reader of orphans.keys()) if (reader !== host.id) host.wireTo(reader);
    const answers = [...fleet.threads.values()].map((other) => other.notify(noticeFor(other.id)));
    this.notices = Promise.allSettled(answers).then(() => {});
    for (const recount of moved) recount();
    settleDeath(host, noticeFor(host.id), received);
  }

  /** Returns the step that must follow once the notices of the death have been sent. */
  private settleEstate(thread: number, places: readonly Place[]): () => void {
    const estate = this.estates.get(thread);
    const moved = estate?.settle(places) ?? [];
    const successor = estate?.successor;
    return () => {
      if (successor === undefined || moved.length === 0) return;
      void this.notices.then(() => {
        for (const [slot, generation] of moved)
          this.host.postAfterInput(successor, Kind.Recounted, slot, generation, 0, undefined);
      });
    };
  }

  private describeCut(thread: number): Pick<DeathNotice, 'sender' | 'reason'> {
    const name = this.fleet.threads.get(thread)?.dedication?.name;
    const sender = name === undefined ? `an isolate on thread ${thread}` : quote(name);
    if (!this.sentences.has(thread)) return { sender, reason: 'failed' };
    if (this.host.directory.isShuttingDown) return { sender, reason: 'shutdown' };
    return { sender, reason: name === undefined ? 'failed' : 'killed' };
  }

  /** The channels on dead threads, and the isolates that this one had spawned on live ones; each by its host. */
  private survey(thread: number): Record<'hosted' | 'orphans', Map<number, Place[]>> {
    const { table, deadThreads } = this.host;
    const found = { hosted: new Map<number, Place[]>(), orphans: new Map<number, Place[]>() };
    table.forEach((slot, generation) => {
      const reader = table.words[slot + HOST];
      const isOrphan = table.words[slot + MAKER] === thread + 1 && !(table.words[slot + STATUS] & IS_INBOX);
      const lists = deadThreads.has(reader) ? found.hosted : isOrphan ? found.orphans : undefined;
      if (lists === undefined || !table.isLive(slot, generation)) return;
      if (!lists.get(reader)?.push([slot, generation])) lists.set(reader, [[slot, generation]]);
    });
    return found;
  }

  private inquire(slot: number, generation: number, ticket: number, { watcher, deadThread }: Inquiry): void {
    const { host } = this;
    host.table.reach(slot);
    const reader = host.table.hostOf(slot, generation);
    // It was placed on a thread whose death its parent had not yet heard of.
    if (host.deadThreads.has(reader)) this.settleEstate(reader, [[slot, generation]])();
    // What the isolate sent last may still be waiting here to be relayed.
    if (deadThread !== undefined && host.table.isLive(slot, generation)) {
      host.postAfterInput(watcher, Kind.Moved, slot, generation, ticket, this.estates.get(deadThread)?.error);
    } else host.postAfterInput(watcher, Kind.LateExit, slot, generation, ticket, this.exits.recall(slot, generation));
  }

  /** A shared thread that still answers will end the isolate itself. */
  private onOverdue(slot: number, generation: number, isOverdue: boolean): void {
    const { table } = this.host;
    table.reach(slot);
    const isDedicated = table.words[slot + STATUS] & IS_DEDICATED;
    const thread = this.fleet.threads.get(table.hostOf(slot, generation));
    if (thread === undefined) return;
    const known = this.sentences.get(thread.id);
    const sentence = known ?? new Map();
    this.sentences.set(thread.id, sentence.set(keyOf(slot, generation), isOverdue));
    if (isDedicated) thread.terminate();
    else if (known === undefined) this.terminateIfBlocked(thread);
  }

  private onStuck(slot: number, generation: number): void {
    this.host.table.reach(slot);
    const thread = this.fleet.threads.get(this.host.table.hostOf(slot, generation));
    if (thread !== undefined && !this.sentences.has(thread.id)) this.terminateIfBlocked(thread);
  }

  private terminateIfBlocked(thread: Thread): void {
    const { clock } = this.host;
    let hasAnswered = false;
    // If it was this thread that was busy, the answer is waiting, and Node reads ports only after it has run timers.
    const timer = clock.after(ANSWER_TIMEOUT, () => clock.defer(() => hasAnswered || thread.terminate()));
    const onAnswer = (): void => {
      hasAnswered = true;
      timer.cancel();
      this.sentences.delete(thread.id);
    };
    thread.ping().then(onAnswer, onAnswer);
  }
}

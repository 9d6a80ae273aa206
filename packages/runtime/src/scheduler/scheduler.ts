import type { DeadLetter } from '../api/channel.js';
import { keyOf } from '../channel/dead-letters.js';
import { Recent } from '../collections/recent.js';
import { quote } from '../errors.js';
import { ANSWER_TIMEOUT, REMEMBERED_DEAD_THREADS } from '../limits.js';
import { HOST, IS_DEDICATED, IS_INBOX, MAKER, STATUS } from '../shared/slot.js';
import { type DeathNotice, readLastWords, settleDeath } from '../thread/bereavement.js';
import type { Authority, Host } from '../thread/host.js';
import { type Dedication, type Failure, type Inquiry, Kind, type NameQuery, type Obituary } from '../wire/frame.js';
import { Exits } from './exits.js';
import type { Death, Fleet, FleetEvents, Thread } from './fleet.js';
import { Names } from './names.js';
import type { Reports } from './reports.js';

/** Why the scheduler is ending a thread: the isolates that were to be killed, and whether each was overdue. */
type Sentence = Map<string, boolean>;

/** Lives on the main thread. Owns the names and the record of exits, and acts for threads that have died. */
export class Scheduler implements Authority, FleetEvents {
  readonly names: Names;
  readonly exits: Exits;
  /** Called after each death has been dealt with. */
  onFleetChanged: (() => void) | undefined = undefined;
  private readonly causes = new Recent<number, unknown>(REMEMBERED_DEAD_THREADS);
  private readonly sentences = new Map<number, Sentence>();

  constructor(
    readonly host: Host,
    readonly fleet: Fleet,
    readonly reports: Reports,
  ) {
    this.names = new Names(host);
    this.exits = new Exits(host, reports);
    host.scheduler = this;
  }

  checkFree(name: string): void {
    this.names.checkFree(name);
  }

  receive(from: number, kind: Kind, a: number, b: number, c: number, value: unknown): unknown {
    switch (kind) {
      case Kind.Claim:
        return this.names.claim(a, b, value as NameQuery);
      case Kind.Unname:
        return this.names.release(value as string);
      case Kind.Lookup:
        return this.names.lookup(from, c, value as NameQuery);
      case Kind.Cancel:
        return this.names.cancel(from, c);
      case Kind.Inquire:
        return this.inquire(a, b, c, value as Inquiry);
      case Kind.Remember:
        return this.exits.remember(a, b, value as Obituary);
      case Kind.Retire:
        return this.host.table.free(a);
      case Kind.Failure:
        return this.reports.failure(value as Failure);
      case Kind.DeadLetter:
        return this.reports.deadLetter(a, b, value as DeadLetter);
      case Kind.Link:
        return this.fleet.link(from, a, value);
      case Kind.Dedicate:
        return this.fleet.dedicate(a, value as Dedication);
      case Kind.Vacant:
        return this.fleet.threads.get(a)?.terminate();
      case Kind.Overdue:
        return this.onOverdue(a, b, c === 1);
      default:
        throw new Error(`unknown frame ${kind} from thread ${from}`);
    }
  }

  onDeath({ thread, error, lastCount }: Death): void {
    const { host, fleet } = this;
    host.pump.interpose(() => {
      host.directory.replace(thread);
      const received = readLastWords(host, thread);
      host.deadThreads.add(thread, true);
      const cut = this.describeCut(thread);
      fleet.forget(thread);
      this.causes.add(thread, error);
      const orphans = this.buryAll(thread);
      this.sentences.delete(thread);
      this.names.onThreadDeath(thread);

      const noticeFor = (id: number): DeathNotice => ({
        thread,
        error,
        lastCount,
        ...cut,
        orphans: orphans.get(id) ?? [],
      });
      const notices = [...fleet.threads.values()].map((other) => other.notify(noticeFor(other.id)));
      settleDeath(host, noticeFor(host.id), received);
      void Promise.allSettled(notices).then(() => host.pump.later(() => this.exits.reportLosses(thread)));
    });
    this.onFleetChanged?.();
  }

  private describeCut(thread: number): Pick<DeathNotice, 'sender' | 'reason'> {
    const name = this.fleet.threads.get(thread)?.dedication?.name;
    const sender = name === undefined ? `an isolate on thread ${thread}` : quote(name);
    if (!this.sentences.has(thread)) return { sender, reason: 'failed' };
    if (this.host.directory.isShuttingDown) return { sender, reason: 'shutdown' };
    return { sender, reason: name === undefined ? 'failed' : 'killed' };
  }

  /** Buries what the thread hosted. Returns the isolates that it had spawned elsewhere, by their hosts. */
  private buryAll(thread: number): Map<number, [number, number][]> {
    const { table, deadThreads } = this.host;
    const orphans = new Map<number, [number, number][]>();
    table.forEach((slot, generation) => {
      const reader = table.words[slot + HOST];
      const isOrphan = table.words[slot + MAKER] === thread + 1 && !(table.words[slot + STATUS] & IS_INBOX);
      if (!table.isLive(slot, generation)) return;
      if (deadThreads.has(reader)) this.bury(slot, generation, reader);
      else if (isOrphan) {
        if (!orphans.has(reader)) orphans.set(reader, []);
        orphans.get(reader)?.push([slot, generation]);
      }
    });
    return orphans;
  }

  private bury(slot: number, generation: number, thread: number): void {
    const wasOverdue = this.sentences.get(thread)?.get(keyOf(slot, generation));
    if (wasOverdue !== undefined) this.exits.bury(slot, generation, thread, { exit: { reason: 'killed' }, wasOverdue });
    else this.exits.bury(slot, generation, thread, { exit: { reason: 'failed', error: this.causes.get(thread) } });
  }

  private inquire(slot: number, generation: number, ticket: number, inquiry: Inquiry): void {
    const { table, deadThreads } = this.host;
    table.reach(slot);
    const reader = table.hostOf(slot, generation);
    // It was placed on a thread whose death its parent had not yet heard of.
    if (deadThreads.has(reader)) this.bury(slot, generation, reader);
    this.exits.answer(slot, generation, ticket, inquiry);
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

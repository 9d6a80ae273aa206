import { canonicalKey } from '#reactive';
import type { Isolate } from '../api/isolate.js';
import type { IncomingCall } from '../call/incoming.js';
import { type Alias, PULL, RETURN } from '../call/services.js';
import { barring } from '../channel/send.js';
import { Definition } from '../isolate/definition.js';
import type { Life } from '../isolate/life.js';
import { RefHandle } from '../isolate/ref.js';
import { spawnBy } from '../isolate/spawn.js';
import { isIdle } from '../isolate/stopping.js';
import type { Watch } from '../isolate/watch.js';
import { DEFAULT_STOP_TIMEOUT } from '../limits.js';
import { DEAF, LIMIT } from '../memory/slot.js';
import type { SpawnPlan } from '../options.js';
import { cellAt } from '../thread/dispatch.js';
import { runningOwner } from '../thread/owner.js';
import { Kind } from '../wire/frame.js';

/**
 * A family is a few shards, and a key's hash picks one. A shard is an isolate that keeps its members on its own
 * thread, and passes on to them all that it is sent.
 *
 * Nothing else sends to a member, and a shard handles one thing at a time, so it can find a member idle and stop it
 * with nothing in between. What comes for that key afterwards waits here until the member has exited, hooks and all,
 * and then starts the next.
 */

export interface ShardArguments {
  readonly module: string;
  readonly definition: string;
  /** What its members' names begin with. */
  readonly title: string;
  readonly plan: SpawnPlan;
  readonly idleTimeout: number;
}

export type Envelope =
  { readonly key: unknown; readonly event: unknown } | { readonly key: unknown; readonly seal: true };
export interface KeyedError {
  readonly key: unknown;
  readonly error: unknown;
}

/** How many times in one idle timeout the members are looked at. */
const SWEEPS = 4;
const LONGEST_KEY_IN_A_NAME = 80;

/** Something to do to the member of a key, in its turn among all else that was sent to that key. */
interface Errand {
  /** It is for a member that is running or waited for, and is no reason to start one. */
  readonly isEnding?: boolean;
  run(member: Member): void;
  /** No member could be started. */
  fail(error: unknown): void;
}

class Member {
  activitySeen = -1;
  quietSweeps = 0;
  /** What waits for its successor. None while it takes work. */
  waiting: Errand[] | undefined = undefined;
  isStopping = false;
  /** Events that the shard still counts as its own backlog, because this member is full. */
  owed = 0;

  constructor(readonly watch: Watch) {}

  stop(timeout: number): void {
    this.waiting ??= [];
    this.isStopping = true;
    this.watch.stop(timeout);
  }
}

/** It may have stopped itself, been sealed or failed. One that has only ceased to read still answers calls. */
function takesWork(member: Member, shard: Life): boolean {
  if (member.waiting === undefined && barring(member.watch.channel, shard, DEAF) !== 0) member.waiting = [];
  return member.waiting === undefined;
}

class Shard {
  private readonly members = new Map<string, Member>();
  private readonly definition: Definition;
  private isSweeping = false;

  constructor(
    private readonly life: Life,
    private readonly args: ShardArguments,
  ) {
    // Only the member's own thread needs its setup.
    this.definition = new Definition(args.module, args.definition, () => {});
  }

  receive(envelope: Envelope): Promise<unknown> | undefined {
    const { key } = envelope;
    if ('seal' in envelope) return this.end(key, ({ watch }) => watch.channel.seal());
    const { event } = envelope;
    const { mailbox } = this.life.cell;
    const id = canonicalKey(key);
    const member = this.members.get(id);
    if (member !== undefined && takesWork(member, this.life)) return void this.forward(member, event);
    mailbox.withhold(1);
    return this.use(key, (successor) => this.forward(successor, event))
      .catch((error) => {
        // The shard must not fail: it would take its other members with it.
        this.life.host.deadLetters.report(mailbox, 'failed', event);
        this.life.host.report(this.life.name, error, false);
      })
      .then(() => mailbox.withhold(-1));
  }

  /** An error with no key comes from the runtime: a thread died with a source open. */
  receiveError(fault: unknown): void {
    const { host, name } = this.life;
    if (fault instanceof Error) {
      if (!this.life.isExpectedCut(fault)) host.report(name, fault, false);
      return;
    }
    const { key, error } = fault as KeyedError;
    this.use(key, ({ watch: { channel } }) =>
      host.post(host.id, Kind.Fault, channel.slot, channel.generation, 0, error),
    ).catch(() => host.report(name, error, false));
  }

  call(key: unknown, method: string, args: unknown[], alias: Alias | undefined): unknown {
    const { signal } = this.life.currentCall as IncomingCall;
    const options = { timeout: Infinity, signal, alias };
    const call = ({ watch }: Member): unknown => new RefHandle(watch).invoke(method, args, options);
    const member = this.members.get(canonicalKey(key));
    // An iteration belongs to the member that began it, even if that is leaving. Its end is no reason to start one.
    if (member === undefined) return method === RETURN ? undefined : this.use(key, call);
    return method === PULL || method === RETURN || takesWork(member, this.life) ? call(member) : this.use(key, call);
  }

  /** The member that has the key, which is started if need be. */
  resolve(key: unknown): Promise<RefHandle> {
    return this.use(key, ({ watch }) => new RefHandle(watch));
  }

  /** Done here, not by the caller, so that what it sends next goes to the successor. */
  stop(key: unknown, timeout: number): Promise<RefHandle | undefined> {
    return this.end(key, (member) => {
      member.stop(timeout);
      return new RefHandle(member.watch);
    });
  }

  /** It does not wait its turn: the member to be killed may be one that is stuck in leaving. */
  kill(key: unknown): RefHandle | undefined {
    const watch = this.members.get(canonicalKey(key))?.watch;
    watch?.kill(false);
    return watch && new RefHandle(watch);
  }

  private end<T>(key: unknown, action: (member: Member) => T): Promise<T | undefined> {
    return this.members.has(canonicalKey(key)) ? this.use(key, action, true) : Promise.resolve(undefined);
  }

  /** Runs `action` at once if it can. */
  private use<T>(key: unknown, action: (member: Member) => T, isEnding = false): Promise<T> {
    // If it has to wait, it must still run in its sender's context.
    const act = this.life.host.tracing?.bind(action) ?? action;
    return new Promise((resolve, fail) => {
      this.dispatch(canonicalKey(key), key, { isEnding, run: (member) => resolve(act(member)), fail });
    });
  }

  /** Returns the line that the errand has joined, if it has to wait. */
  private dispatch(id: string, key: unknown, errand: Errand): Errand[] | undefined {
    try {
      const member = this.members.get(id) ?? this.start(id, key);
      if (errand.isEnding ? member.waiting?.length : !takesWork(member, this.life)) {
        member.waiting?.push(errand);
        return member.waiting;
      }
      errand.run(member);
    } catch (error) {
      errand.fail(error);
    }
    return undefined;
  }

  private start(id: string, key: unknown): Member {
    const { life, args } = this;
    const title = `${args.title}(${id.slice(0, LONGEST_KEY_IN_A_NAME)})`;
    const member = new Member(spawnBy(life, this.definition, key, { ...args.plan, placement: 'here', title }));
    this.members.set(id, member);
    member.watch.more().onEnded = () => life.enter(() => life.guard(() => this.onExit(id, key, member)), undefined);
    this.sweepLater();
    return member;
  }

  private onExit(id: string, key: unknown, { waiting = [] }: Member): void {
    this.members.delete(id);
    if (this.life.standing === 'ended') return;
    // One of them may end the successor, and then the rest wait again.
    let line: Errand[] | undefined;
    for (const errand of waiting) {
      if (line) line.push(errand);
      else line = this.dispatch(id, key, errand);
    }
  }

  /** A full member slows the shard's producers down, but never the shard: its other members must not wait. */
  private forward(member: Member, event: unknown): void {
    const { channel } = member.watch;
    const { mailbox } = this.life.cell;
    try {
      if (channel.send(event)) return;
    } catch {
      channel.host.deadLetters.report(channel, 'overflow', event);
      return;
    }
    // What a member drops is no backlog, and must not fill the shard.
    if (member.owed >= channel.host.table.words[channel.slot + LIMIT]) return;
    mailbox.withhold(1);
    if (member.owed++ > 0) return;
    const repay = (): void => {
      mailbox.withhold(-member.owed);
      member.owed = 0;
    };
    channel.ready().then(repay, repay);
  }

  private sweepLater(): void {
    const { life } = this;
    if (this.isSweeping || this.members.size === 0 || this.args.idleTimeout === Infinity) return;
    this.isSweeping = true;
    const timer = life.host.clock.after(this.args.idleTimeout / SWEEPS, () => {
      this.isSweeping = false;
      if (life.standing !== 'live') return;
      for (const member of this.members.values()) this.stopIfIdle(member);
      this.sweepLater();
    });
    timer.keepAlive(false);
  }

  private stopIfIdle(member: Member): void {
    const { host, slot, generation } = member.watch.channel;
    const life = cellAt(host, slot, generation)?.life;
    if (member.isStopping || life === undefined) return;
    const isInUse =
      member.watch.pendingCalls + life.pendingCalls > 0 ||
      life.cell.mailbox.hasBacklog ||
      life.isObserved ||
      !isIdle(life);
    member.quietSweeps = isInUse || life.activity !== member.activitySeen ? 0 : member.quietSweeps + 1;
    member.activitySeen = life.activity;
    if (member.quietSweeps >= SWEEPS) member.stop(DEFAULT_STOP_TIMEOUT);
  }
}

export const shardDefinition: Definition = new Definition('skerry:family', 'shard', (self: Isolate<unknown>, args) => {
  const shard = new Shard(runningOwner() as Life, args as ShardArguments);
  self.receive((envelope) => shard.receive(envelope as Envelope), { onError: (fault) => shard.receiveError(fault) });
  return {
    call: (key: unknown, method: string, alias: Alias | undefined, ...rest: unknown[]) =>
      shard.call(key, method, rest, alias),
    resolve: (key: unknown) => shard.resolve(key),
    stop: (key: unknown, timeout: number) => shard.stop(key, timeout),
    kill: (key: unknown) => shard.kill(key),
  };
});

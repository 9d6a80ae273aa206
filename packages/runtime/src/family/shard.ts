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
import type { SpawnPlan } from '../options.js';
import { SEALED } from '../shared/slot.js';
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

class Member {
  activitySeen = -1;
  quietSweeps = 0;
  /** What waits for its successor. None while it takes work. */
  waiting: ((successor: Member) => void)[] | undefined = undefined;
  /** Events that the shard still counts as its own backlog, because this member is full. */
  owed = 0;

  constructor(readonly watch: Watch) {}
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
    const { mailbox } = this.life.cell;
    if ('seal' in envelope) {
      const member = this.members.get(canonicalKey(envelope.key));
      if (member?.waiting) member.waiting.push(({ watch }) => watch.channel.seal());
      else member?.watch.channel.seal();
      return undefined;
    }
    const member = this.find(envelope.key);
    if (member.waiting === undefined) return void this.forward(member, envelope.event);
    mailbox.withhold(1);
    return this.afterExit(member, (successor) => {
      mailbox.withhold(-1);
      this.forward(successor, envelope.event);
    });
  }

  /** An error with no key comes from the runtime: a thread died with a source open. */
  receiveError(fault: unknown): void {
    const { host, name } = this.life;
    if (fault instanceof Error) {
      if (!this.life.isExpectedCut(fault)) host.report(name, fault, false);
      return;
    }
    const { key, error } = fault as KeyedError;
    void this.use(key, ({ watch: { channel } }) =>
      host.post(host.id, Kind.Fault, channel.slot, channel.generation, 0, error),
    );
  }

  call(key: unknown, method: string, args: unknown[], alias: Alias | undefined): unknown {
    // The end of an iteration is no reason to start a member.
    if (method === RETURN && !this.members.has(canonicalKey(key))) return undefined;
    const { signal } = this.life.currentCall as IncomingCall;
    const options = { timeout: Infinity, signal, alias };
    return this.use(
      key,
      ({ watch }) => this.life.host.calls.call(watch, method, args, options),
      method === PULL || method === RETURN,
    );
  }

  /** The member that has the key now. With `starts`, one is started if need be. */
  resolve(key: unknown, starts: boolean): unknown {
    if (starts) return this.use(key, ({ watch }) => new RefHandle(watch));
    const member = this.members.get(canonicalKey(key));
    return member && new RefHandle(member.watch);
  }

  /** `isContinuing`: it belongs to work that the present member has begun, even if that is leaving. */
  private use<T>(key: unknown, action: (member: Member) => T, isContinuing = false): T | Promise<T> {
    const member = this.find(key);
    return member.waiting === undefined || isContinuing ? action(member) : this.afterExit(member, action);
  }

  private afterExit<T>(member: Member, action: (successor: Member) => T): Promise<T> {
    return new Promise((resolve, reject) => {
      member.waiting?.push((successor) => {
        try {
          resolve(action(successor));
        } catch (error) {
          reject(error);
        }
      });
    });
  }

  private find(key: unknown): Member {
    const id = canonicalKey(key);
    const member = this.members.get(id) ?? this.start(id, key);
    // It may have been stopped or sealed through a ref of its own, or have failed.
    if (member.waiting === undefined && barring(member.watch.channel, this.life, 0) !== 0) member.waiting = [];
    return member;
  }

  private start(id: string, key: unknown): Member {
    const { life, args } = this;
    const title = `${args.title}(${id.slice(0, LONGEST_KEY_IN_A_NAME)})`;
    const member = new Member(spawnBy(life, this.definition, key, { ...args.plan, placement: 'here', title }));
    this.members.set(id, member);
    member.watch.onEnded = () => life.enter(() => life.guard(() => this.onExit(id, key, member)), undefined);
    this.sweepLater();
    return member;
  }

  private onExit(id: string, key: unknown, { waiting }: Member): void {
    this.members.delete(id);
    if (!waiting?.length || this.life.standing === 'ended') return;
    const successor = this.start(id, key);
    for (const action of waiting) action(successor);
  }

  /** A full member slows the shard's producers down, but never the shard: its other members must not wait. */
  private forward(member: Member, event: unknown): void {
    const { channel } = member.watch;
    const { mailbox } = this.life.cell;
    try {
      if (channel.send(event) || channel.flags & SEALED) return;
    } catch {
      channel.host.deadLetters.report(channel, 'overflow', event);
      return;
    }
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
    if (this.isSweeping || this.members.size === 0) return;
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
    if (member.waiting !== undefined || life === undefined) return;
    const isInUse = member.watch.pendingCalls > 0 || life.cell.mailbox.hasBacklog || life.isObserved || !isIdle(life);
    member.quietSweeps = isInUse || life.activity !== member.activitySeen ? 0 : member.quietSweeps + 1;
    member.activitySeen = life.activity;
    if (member.quietSweeps < SWEEPS) return;
    member.waiting = [];
    member.watch.stop(DEFAULT_STOP_TIMEOUT);
  }
}

export const shardDefinition: Definition = new Definition('skerry:family', 'shard', (self: Isolate<unknown>, args) => {
  const shard = new Shard(runningOwner() as Life, args as ShardArguments);
  self.receive((envelope) => shard.receive(envelope as Envelope), { onError: (fault) => shard.receiveError(fault) });
  return {
    call: (key: unknown, method: string, alias: Alias | undefined, ...rest: unknown[]) =>
      shard.call(key, method, rest, alias),
    resolve: (key: unknown, starts: boolean) => shard.resolve(key, starts),
  };
});

import type { WaitOptions } from 'skerry/reactive';
import { canonicalKey, invalidArgument } from '#reactive';
import { Portable } from '#transport';
import type { FamilyOptions } from '../api/family.js';
import type { Exit } from '../api/ref.js';
import type { CallOptions } from '../call/calls.js';
import { AnyChannel } from '../channel/channel.js';
import type { Target } from '../channel/target.js';
import { codeOf, quote } from '../errors.js';
import { checkDefinition } from '../isolate/definition.js';
import { RefHandle } from '../isolate/ref.js';
import { mergeOptions, Remote } from '../isolate/remote.js';
import { spawnBy } from '../isolate/spawn.js';
import { DEFAULT_IDLE_TIMEOUT, DEFAULT_RESTART } from '../limits.js';
import { checkDuration, DEFAULT_PLAN, readSpawnOptions, readStopTimeout, type SpawnPlan } from '../options.js';
import { hashOf } from '../pool/routing.js';
import type { Host } from '../thread/host.js';
import type { Owner } from '../thread/owner.js';
import { type Envelope, type KeyedError, type ShardArguments, shardDefinition } from './shard.js';

/** Nothing was running for the key. */
const STOPPED: Exit = Object.freeze({ reason: 'stopped' });

export class FamilyHandle extends Portable {
  constructor(
    readonly name: string,
    readonly shards: readonly RefHandle[],
  ) {
    super();
  }

  get(key: unknown): MemberRef {
    const id = canonicalKey(key);
    const shard = this.shards[hashOf(id) % this.shards.length];
    // A copy, so that changing the caller's object does not change whose ref this is.
    return new MemberRef(shard, typeof key === 'object' ? shard.host.copy(key) : key, `${this.name}(${id})`);
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `Family(${quote(this.name)})`;
  }
}

export class MemberChannel extends AnyChannel {
  readonly target: Target;

  constructor(readonly member: MemberRef) {
    super();
    const { key, shard } = member;
    this.target = {
      channels: [shard.channel],
      project: (event): Envelope => ({ key, event }),
      projectError: (error): KeyedError => ({ key, error }),
    };
  }

  /** A key outlives its members, so only the end of the family seals it. */
  get isSealed(): boolean {
    return this.member.shard.channel.isSealed;
  }

  seal(): this {
    const { key, shard } = this.member;
    if (!this.isSealed) shard.channel.send({ key, seal: true } satisfies Envelope);
    return this;
  }

  send(event: unknown): boolean {
    const { key, shard } = this.member;
    return shard.channel.send({ key, event } satisfies Envelope);
  }
}

/** Stands for whichever isolate has a key, now or later. */
export class MemberRef extends Remote {
  #channel: MemberChannel | undefined = undefined;

  constructor(
    readonly shard: RefHandle,
    readonly key: unknown,
    readonly name: string,
    readonly options: WaitOptions | undefined = undefined,
  ) {
    super();
  }

  get host(): Host {
    return this.shard.host;
  }

  get channel(): MemberChannel {
    this.#channel ??= new MemberChannel(this);
    return this.#channel;
  }

  get ready(): Promise<void> {
    return this.#ask('resolve').then((member) => member?.ready);
  }

  get exited(): Promise<Exit> {
    return this.#end(this.#ask('resolve'), (member) => member.exited);
  }

  invoke(method: string, args: unknown[], options: CallOptions | undefined): Promise<unknown> {
    const inner = options?.alias;
    const alias = { method: inner?.method ?? method, callee: this.name, skipped: 3 + (inner?.skipped ?? 0) };
    return this.shard.invoke('call', [this.key, method, inner, ...args], { ...options, alias } as CallOptions);
  }

  mayRestart(error: unknown): boolean {
    return this.shard.mayRestart(error);
  }

  with(options: WaitOptions): MemberRef {
    return new MemberRef(this.shard, this.key, this.name, mergeOptions(this.options, options));
  }

  withoutOptions(): MemberRef {
    return this.options === undefined ? this : new MemberRef(this.shard, this.key, this.name);
  }

  stop(options?: { timeout?: number }): Promise<Exit> {
    const timeout = readStopTimeout(options);
    // The shard gives the order, but could not keep the deadline if the member blocked their thread.
    return this.#end(this.#ask('stop', timeout), (member) => member.stop({ timeout }));
  }

  kill(): Promise<Exit> {
    return this.#end(this.#ask('kill'), (member) => member.kill());
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `Ref(${quote(this.name)})`;
  }

  #ask(method: 'resolve' | 'stop' | 'kill', ...args: unknown[]): Promise<RefHandle | undefined> {
    return this.shard.invoke(method, [this.key, ...args], { timeout: Infinity }) as Promise<RefHandle | undefined>;
  }

  #end(found: Promise<RefHandle | undefined>, how: (member: RefHandle) => Promise<Exit>): Promise<Exit> {
    return found.then(
      (member) => (member ? how(member) : STOPPED),
      (error): Exit => (codeOf(error) === 'ERR_ISOLATE_EXITED' && !error.cause ? STOPPED : { reason: 'failed', error }),
    );
  }
}

export function spawnFamily(owner: Owner, definition: unknown, options: FamilyOptions = {}): FamilyHandle {
  checkDefinition(definition);
  const { poolSize } = owner.host.directory;
  const {
    name = definition.name,
    placement,
    resourceLimits,
    ...plan
  } = readSpawnOptions(options, poolSize, ['idleTimeout']);
  const { idleTimeout = DEFAULT_IDLE_TIMEOUT } = options;
  checkDuration('idleTimeout', idleTimeout);
  if (idleTimeout === 0) throw invalidArgument('idleTimeout', 'more than 0', idleTimeout);

  // A failure is escalated through the shard. The program cannot be failed, and must not lose a shard in the attempt.
  const escalates = plan.onFailure === 'escalate' && owner.channel !== undefined;
  const onFailure = plan.onFailure === 'escalate' && !escalates ? 'stop' : plan.onFailure;
  const memberPlan: SpawnPlan = { ...plan, onFailure, name: undefined, placement: 'here', resourceLimits: undefined };
  const args: ShardArguments = {
    module: definition.module,
    definition: definition.name,
    title: name,
    plan: memberPlan,
    idleTimeout,
  };
  const placements = placement === 'pool' ? Array.from({ length: poolSize }, (_, place) => place) : [placement];
  const shards = placements.map((where, index) => {
    // A shard has no state worth keeping, and runs no code of the user's, so it can always come back.
    const restart = { ...DEFAULT_RESTART, max: Infinity, maxDelay: 1000 };
    const title = `${name}/shard#${index}`;
    const shardPlan: SpawnPlan = {
      ...DEFAULT_PLAN,
      placement: where,
      resourceLimits,
      concurrency: Infinity,
      onFailure: escalates ? 'escalate' : 'restart',
      restart,
      title,
    };
    return new RefHandle(spawnBy(owner, shardDefinition, args, shardPlan));
  });
  return new FamilyHandle(name, shards);
}

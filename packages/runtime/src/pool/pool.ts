import type { WaitOptions } from 'skerry/reactive';
import { invalidArgument } from '#reactive';
import type { Exit } from '../api/ref.js';
import { AnyChannel } from '../channel/channel.js';
import type { Target } from '../channel/target.js';
import { quote } from '../errors.js';
import { byName } from '../isolate/by-name.js';
import type { RefHandle } from '../isolate/ref.js';
import { Callee, mergeOptions } from '../isolate/remote.js';
import { CLOSED, SEALED } from '../memory/slot.js';
import { readStopTimeout } from '../options.js';
import type { Host } from '../thread/host.js';
import { hashOf, Router, type Routing } from './routing.js';

/** What all handles of one pool on one thread share. */
export class Membership {
  readonly router: Router;
  readonly channel: PoolChannel;
  readonly toAll: PoolChannel;

  constructor(
    readonly name: string,
    readonly members: readonly RefHandle[],
    routing: Routing,
    // A pool that comes anew with every message would otherwise always pick its first member.
    firstTurn: number = Math.floor(members[0].host.random() * members.length),
  ) {
    this.router = new Router(members, routing, firstTurn);
    this.channel = new PoolChannel(this, false);
    this.toAll = new PoolChannel(this, true);
  }
}

/** Goes straight to the members' own channels, so a pool adds no hop and has no thread to lose. */
export class PoolChannel extends AnyChannel {
  readonly target: Target;

  constructor(
    readonly membership: Membership,
    readonly isBroadcast: boolean,
  ) {
    super();
    const channels = membership.members.map((member) => member.channel);
    this.target = isBroadcast ? { channels } : { channels, chooser: membership.router };
  }

  get isSealed(): boolean {
    return this.target.channels.every((channel) => channel.isSealed);
  }

  seal(): this {
    for (const channel of this.target.channels) channel.seal();
    return this;
  }

  send(event: unknown): boolean {
    const { channels } = this.target;
    if (!this.isBroadcast) return channels[this.membership.router.choose(SEALED)].send(event);
    const open = channels.filter((channel) => !(channel.flags & CLOSED));
    return (open.length > 0 ? open : [channels[0]]).map((channel) => channel.send(event)).every(Boolean);
  }
}

export class PoolHandle extends Callee {
  #members: readonly RefHandle[] | undefined = undefined;

  constructor(
    readonly membership: Membership,
    readonly options: WaitOptions | undefined = undefined,
  ) {
    super();
  }

  get host(): Host {
    return this.membership.members[0].host;
  }

  get name(): string {
    return this.membership.name;
  }

  get channel(): PoolChannel {
    return this.membership.channel;
  }

  get members(): readonly RefHandle[] {
    const { options } = this;
    this.#members ??= Object.freeze(this.membership.members.map((member) => (options ? member.with(options) : member)));
    return this.#members;
  }

  get broadcast(): { readonly channel: PoolChannel; readonly call: Record<string, unknown> } {
    const { members, options } = this;
    const call = byName(
      (method) =>
        (...args: unknown[]) =>
          Promise.all(members.map((member) => member.invoke(method, args, options))),
    );
    return { channel: this.membership.toAll, call };
  }

  get ready(): Promise<void> {
    return Promise.all(this.members.map((member) => member.ready)).then(() => {});
  }

  get exited(): Promise<readonly Exit[]> {
    return Promise.all(this.members.map((member) => member.exited));
  }

  invoke(method: string, args: unknown[], options: WaitOptions | undefined): Promise<unknown> {
    return this.forSession().invoke(method, args, options);
  }

  with(options: WaitOptions): PoolHandle {
    return new PoolHandle(this.membership, mergeOptions(this.options, options));
  }

  withoutOptions(): PoolHandle {
    return this.options === undefined ? this : new PoolHandle(this.membership);
  }

  byKey(key: string | number): RefHandle {
    if (typeof key !== 'string' && typeof key !== 'number')
      throw invalidArgument('the key', 'a string or a number', key);
    return this.members[hashOf(String(key)) % this.members.length];
  }

  stop(options?: { timeout?: number }): Promise<readonly Exit[]> {
    const timeout = readStopTimeout(options);
    return Promise.all(this.members.map((member) => member.stop({ timeout })));
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `Pool(${quote(this.name)})`;
  }

  protected override forSession(): RefHandle {
    const { members, router } = this.membership;
    return members[router.choose(SEALED)];
  }
}

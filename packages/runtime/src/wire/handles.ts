import { type Handles, Locator, type Portable, Unsendable } from '#transport';
import { type AnyChannel, ChannelHandle, ComposedChannel } from '../channel/channel.js';
import type { Projection } from '../channel/target.js';
import { FamilyHandle, MemberChannel, MemberRef } from '../family/family.js';
import { RefHandle } from '../isolate/ref.js';
import { Callee } from '../isolate/remote.js';
import { Watch } from '../isolate/watch.js';
import { Membership, PoolChannel, PoolHandle } from '../pool/pool.js';
import type { Routing } from '../pool/routing.js';
import { addressOfTask, type TaskAddress } from '../task/task.js';
import type { Host } from '../thread/host.js';

/** The kinds of `Locator`. */
const CHANNEL = 0;
const REF = 1;

/** A channel or ref inside the data of another handle. */
export interface Address {
  readonly is: 'channel' | 'ref';
  readonly slot: number;
  readonly generation: number;
  readonly name: string;
}

export type Packed =
  | Address
  | {
      readonly is: 'pool' | 'pool-channel' | 'broadcast';
      readonly name: string;
      readonly members: Address[];
      readonly routing: Routing;
    }
  | { readonly is: 'composed'; readonly original: Packed; readonly tasks: TaskAddress[] }
  | { readonly is: 'family'; readonly name: string; readonly shards: Address[] }
  | { readonly is: 'member' | 'member-channel'; readonly name: string; readonly shard: Address; readonly key: unknown };

/** Lets channels, refs, pools and families travel inside any value, as their addresses. */
export class HandleCodec implements Handles {
  /** Set while `spawn` copies its arguments, to learn which channels are in them. */
  channelsMet: ChannelHandle[] | undefined = undefined;

  isLeavingProcess = false;

  constructor(protected readonly host: Host) {}

  pack(handle: Portable): Packed | Locator {
    if (handle instanceof ChannelHandle && handle.host === this.host) {
      this.channelsMet?.push(handle);
      return new Locator(CHANNEL, handle.slot, handle.generation, handle.name);
    }
    if (handle instanceof RefHandle && handle.host === this.host) {
      const { slot, generation, name } = handle.channel;
      return new Locator(REF, slot, generation, name);
    }
    return this.describe(handle);
  }

  unpack(data: unknown): Portable {
    if (!(data instanceof Locator)) return this.rebuild(data as Packed);
    const channel = new ChannelHandle(this.host, data.a, data.b, data.name);
    return data.kind === CHANNEL ? channel : new RefHandle(new Watch(channel));
  }

  /** Handles are immutable, so one thread shares them. The options of `with` stay behind, as between threads. */
  keep(handle: Portable): Portable {
    if (handle instanceof ChannelHandle && handle.host === this.host) {
      this.channelsMet?.push(handle);
      return handle;
    }
    this.pack(handle);
    return handle instanceof Callee ? handle.withoutOptions() : handle;
  }

  protected describe(handle: Portable): Packed {
    if (handle instanceof ChannelHandle) {
      const address = this.addressOf('channel', handle);
      this.channelsMet?.push(handle);
      return address;
    }
    if (handle instanceof RefHandle) return this.addressOf('ref', handle.channel);
    if (handle instanceof PoolHandle) return this.packPool('pool', handle.membership);
    if (handle instanceof PoolChannel) {
      const packed = this.packPool(handle.isBroadcast ? 'broadcast' : 'pool-channel', handle.membership);
      for (const channel of handle.target.channels) this.channelsMet?.push(channel);
      return packed;
    }
    if (handle instanceof FamilyHandle)
      return { is: 'family', name: handle.name, shards: this.addressesOf(handle.shards) };
    if (handle instanceof ComposedChannel) return this.packComposed(handle);
    const { name, shard, key } = handle instanceof MemberChannel ? handle.member : (handle as MemberRef);
    if (handle instanceof MemberChannel && shard.host === this.host) this.channelsMet?.push(shard.channel);
    return {
      is: handle instanceof MemberChannel ? 'member-channel' : 'member',
      name,
      shard: this.addressOf('ref', shard.channel),
      key,
    };
  }

  protected rebuild(packed: Packed): Portable {
    switch (packed.is) {
      case 'channel':
        return this.channelAt(packed);
      case 'ref':
        return this.refAt(packed);
      case 'composed':
        return packed.tasks.reduceRight<AnyChannel>(
          (inner, task) => new ComposedChannel(inner, this.taskAt(task)),
          this.rebuild(packed.original) as AnyChannel,
        );
      case 'family':
        return new FamilyHandle(
          packed.name,
          packed.shards.map((shard) => this.refAt(shard)),
        );
      case 'member':
      case 'member-channel': {
        const member = new MemberRef(this.refAt(packed.shard), packed.key, packed.name);
        return packed.is === 'member' ? member : member.channel;
      }
      default: {
        const membership = new Membership(
          packed.name,
          packed.members.map((member) => this.refAt(member)),
          packed.routing,
        );
        return packed.is === 'pool'
          ? new PoolHandle(membership)
          : packed.is === 'broadcast'
            ? membership.toAll
            : membership.channel;
      }
    }
  }

  protected addressOf(is: Address['is'], { host, slot, generation, name }: ChannelHandle): Address {
    if (host !== this.host)
      throw new Unsendable('a channel or ref of another system', 'spawn both isolates in one system');
    return { is, slot, generation, name };
  }

  protected nameTask(task: TaskAddress): TaskAddress {
    return task;
  }

  protected taskAt(task: TaskAddress): Projection {
    return this.host.arrivals.taskAt(task);
  }

  private addressesOf(refs: readonly RefHandle[]): Address[] {
    return refs.map((ref) => this.addressOf('ref', ref.channel));
  }

  /** The tasks are listed in the order in which an event meets them. */
  private packComposed(composed: ComposedChannel): Packed {
    const tasks: TaskAddress[] = [];
    let channel: AnyChannel = composed;
    for (; channel instanceof ComposedChannel; channel = channel.inner) {
      const task = addressOfTask(channel.project);
      if (task === undefined) {
        const advice = 'make the function with defineTask, or send the original channel and compose it there';
        throw new Unsendable('a channel composed from a closure', advice);
      }
      tasks.push(this.nameTask(task));
    }
    return { is: 'composed', original: this.describe(channel), tasks };
  }

  private packPool(is: 'pool' | 'pool-channel' | 'broadcast', { name, members, router }: Membership): Packed {
    return { is, name, members: this.addressesOf(members), routing: router.routing };
  }

  protected channelAt({ slot, generation, name }: Address): ChannelHandle {
    return new ChannelHandle(this.host, slot, generation, name);
  }

  private refAt(address: Address): RefHandle {
    return new RefHandle(new Watch(this.channelAt(address)));
  }
}

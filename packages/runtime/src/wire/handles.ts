import { type Handles, type Portable, Unsendable } from '#transport';
import { ChannelHandle, ComposedChannel } from '../channel/channel.js';
import { RefHandle } from '../isolate/ref.js';
import { Watch } from '../isolate/watch.js';
import type { Host } from '../thread/host.js';

type Packed = [isRef: boolean, slot: number, generation: number, name: string];

/** Lets channels and refs travel inside any value, as their address. */
export class HandleCodec implements Handles {
  /** Set while `spawn` copies its arguments, to learn which channels are in them. */
  onChannel: ((channel: ChannelHandle) => void) | undefined = undefined;

  constructor(private readonly host: Host) {}

  pack(handle: Portable): Packed {
    const { slot, generation, name } = this.admit(handle);
    return [handle instanceof RefHandle, slot, generation, name];
  }

  unpack(data: unknown): Portable {
    const [isRef, slot, generation, name] = data as Packed;
    const channel = new ChannelHandle(this.host, slot, generation, name);
    return isRef ? new RefHandle(new Watch(channel)) : channel;
  }

  /** Handles are immutable, so one thread shares them. The options of `ref.with` stay behind, as between threads. */
  keep(handle: Portable): Portable {
    this.admit(handle);
    return handle instanceof RefHandle ? handle.withoutOptions() : handle;
  }

  private admit(handle: Portable): ChannelHandle {
    if (handle instanceof ComposedChannel) {
      throw new Unsendable('a channel composed from a closure', 'send the original channel, and compose it there');
    }
    const channel = handle instanceof RefHandle ? handle.channel : (handle as ChannelHandle);
    if (channel.host !== this.host) {
      throw new Unsendable('a channel or ref of another system', 'spawn both isolates in one system');
    }
    if (channel === handle) this.onChannel?.(channel);
    return channel;
  }
}

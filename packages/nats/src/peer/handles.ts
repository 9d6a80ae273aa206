import {
  type Address,
  ChannelHandle,
  CLOSED,
  DROPS_NEWEST,
  DROPS_OLDEST,
  HandleCodec,
  HIGH_WATER,
  IS_REMOTE,
  LIMIT,
  MAIN,
  MAX_MAILBOX_LIMIT,
  type Obituary,
  type Packed,
  type Projection,
  SEALED,
  STATUS,
  standInAt,
  type TaskAddress,
} from '#runtime';
import type { Portable } from '#transport';
import { expect } from '../errors.js';
import { isNodeId } from '../subjects.js';
import type { LocalNode } from './local-node.js';
import { COMPLETED, readObituary } from './obituary.js';
import type { Peer } from './peer.js';
import { RemoteChannel } from './remote-channel.js';

/** A channel or ref as any node can read it. `slot` and `generation` are those of its home. */
interface NodeAddress extends Address {
  /** Its home's id. None if it has ended, and then `obituary` says how. */
  readonly node: string | undefined;
  readonly obituary: Obituary | undefined;
  readonly isSealed: boolean;
  readonly highWaterMark: number;
  readonly limit: number;
  readonly overflow: number;
}

const OVERFLOW = DROPS_NEWEST | DROPS_OLDEST;

/** Carries channels, refs, pools and families between this node and one other. */
export class NodeHandles extends HandleCodec {
  override isLeavingProcess = true;
  /** The open channels in the last value, which the other node may not hold yet. */
  passed: ChannelHandle[] = [];
  /** A child in the last value whose node has yet to say where it is. */
  unborn: RemoteChannel | undefined = undefined;

  constructor(
    private readonly node: LocalNode,
    private readonly peer: Peer,
  ) {
    super(node.host);
  }

  override pack(handle: Portable): Packed {
    return this.describe(handle);
  }

  override unpack(data: unknown): Portable {
    return this.rebuild(data as Packed);
  }

  protected override nameTask({ module, name }: TaskAddress): TaskAddress {
    this.node.catalog.checkSame(module, name);
    return { module: '', name };
  }

  protected override taskAt({ name }: TaskAddress): Projection {
    return this.node.catalog.task(name);
  }

  protected override addressOf(is: Address['is'], channel: ChannelHandle): NodeAddress {
    const { slot, generation, name } = super.addressOf(is, channel);
    const { table } = this.host;
    const { words } = table;
    const status = words[slot + STATUS];
    const settings = {
      highWaterMark: words[slot + HIGH_WATER],
      limit: words[slot + LIMIT],
      overflow: status & OVERFLOW,
    };
    const { flags } = channel;
    const standIn =
      status & IS_REMOTE ? (standInAt(this.host, slot, generation) as RemoteChannel | undefined) : undefined;
    const hasEnded = !table.isLive(slot, generation) || standIn?.hasExited === true;
    const home = hasEnded ? undefined : standIn ? standIn.home : { node: this.node.id, slot, generation };
    if (!hasEnded && home === undefined) this.unborn = standIn;
    if (home !== undefined && home.node !== this.peer.id && !(flags & (SEALED | CLOSED))) this.passed.push(channel);
    const obituary = hasEnded && is === 'ref' ? this.node.scheduler.exits.recall(slot, generation) : undefined;
    const isSealed = (flags & SEALED) !== 0;
    return {
      is,
      name,
      node: home?.node,
      slot: home?.slot ?? 0,
      generation: home?.generation ?? 0,
      obituary,
      isSealed,
      ...settings,
    };
  }

  protected override channelAt(given: Address): ChannelHandle {
    const address = given as NodeAddress;
    const { node, slot, generation, name } = address;
    const { host } = this;
    expect(typeof name === 'string' && Number.isInteger(slot) && Number.isInteger(generation), 'an address');
    if (node === this.node.id) {
      expect(host.table.isAddress(slot, generation), 'the address of a channel');
      return new ChannelHandle(host, slot, generation, name);
    }
    const { mailbox } = node === undefined ? this.standInForEnded(address) : this.standInForLive(node, address);
    return new ChannelHandle(host, mailbox.slot, mailbox.generation, name);
  }

  private standInForEnded(address: NodeAddress): RemoteChannel {
    const obituary = address.obituary === undefined ? COMPLETED : readObituary(address.obituary);
    const standIn = this.createStandIn(address);
    standIn.exit(obituary);
    return standIn;
  }

  private standInForLive(node: string, address: NodeAddress): RemoteChannel {
    expect(isNodeId(node), "a node's id");
    const { slot, generation, name, isSealed } = address;
    const home = this.node.peerOf(node);
    if (home !== this.peer) this.peer.pins.dependOn(home);
    let standIn = home.standIns.at(slot, generation);
    if (standIn === undefined) {
      standIn = this.createStandIn(address);
      standIn.hold(home, slot, generation, name);
    }
    if (isSealed) standIn.raise(SEALED);
    return standIn;
  }

  private createStandIn({ name, highWaterMark, limit, overflow }: NodeAddress): RemoteChannel {
    const isCount = (count: number): boolean => Number.isInteger(count) && count > 0 && count <= MAX_MAILBOX_LIMIT;
    expect(isCount(highWaterMark) && isCount(limit), "a mailbox's settings");
    const { table } = this.host;
    const slot = table.allocate(
      MAIN,
      { highWaterMark, limit, overflow: overflow & OVERFLOW },
      IS_REMOTE,
      undefined,
      0,
      0,
    );
    const standIn = new RemoteChannel(this.node, slot, table.generationOf(slot));
    standIn.mailbox.name = name;
    return standIn;
  }
}

import type { SpawnOptions } from 'skerry';
import {
  ChannelHandle,
  cutFor,
  DEFAULT_STOP_TIMEOUT,
  explainSend,
  findRestartedAncestor,
  isWithinStop,
  Kind,
  type OpenSource,
  PARENT,
  quote,
  type RemoteBirth,
  SERIAL,
} from '#runtime';
import { expect } from '../errors.js';
import { Op } from '../link/frame.js';
import { RemoteChannel } from './remote-channel.js';

export interface SpawnOrder {
  readonly args: unknown;
  readonly definition: string;
  readonly serial: number;
  readonly options: SpawnOptions;
  /** The channels in `args` that were open at the spawn, and stay so for its setup. */
  readonly held: ChannelHandle[];
  /** The index among them of its parent's own channel, or -1. */
  readonly parent: number;
}

/** The stand-in for an isolate that was spawned from this node. It takes the orders of a parent. */
export class RemoteChild extends RemoteChannel {
  private isBorn = false;
  /** They keep the channels in its arguments open, until its node does. */
  private holds: OpenSource[] = [];

  /** Is it part of a stop on this node? */
  get isWithinStop(): boolean {
    const { mailbox } = this;
    return mailbox.host.directory.isShuttingDown || isWithinStop(mailbox.host.table, mailbox);
  }

  override receiveOrder(from: number, kind: Kind, c: number, value: unknown): void {
    if (kind === Kind.Spawn) this.beBorn(from, c, value as RemoteBirth);
    else if (kind === Kind.Drain) this.order(Op.Drain, 0);
    else if (kind === Kind.Finish) this.order(Op.Finish, 0);
    else super.receiveOrder(from, kind, c, value);
  }

  override receive(op: Op, b: number, value: unknown): void {
    if (op === Op.Drained) this.watchers.tellDrained(b === 1);
    else if (op === Op.Refused) this.refuse(value);
    else if (op === Op.Spawned) {
      expect(Array.isArray(value) && value.length === 2 && value.every(Number.isInteger) && !this.home, 'a place');
      this.place(value[0], value[1]);
    } else super.receive(op, b, value);
  }

  override orphan(): void {
    if (this.isBorn) this.order(Op.Stop, DEFAULT_STOP_TIMEOUT);
    else this.abandon();
  }

  /** Its node has not answered a kill in time. */
  abandon(): void {
    this.releaseHolds(new Error('it was killed'));
    this.exit({ exit: { reason: 'killed' }, wasReady: true, wasObserved: false, wasOverdue: true }, 'node-lost');
  }

  protected override order(op: Op, b: number): void {
    const { mailbox } = this;
    // The cuts that its ending makes must not fail the next run of the isolate that it served.
    const ancestor = findRestartedAncestor(mailbox.host.table, mailbox);
    if (ancestor) this.post(Op.Outlived, 0, this.channelAt(ancestor));
    super.order(op, b);
  }

  private channelAt({ slot, generation }: { readonly slot: number; readonly generation: number }): ChannelHandle {
    const { host, scheduler } = this.node;
    host.table.reach(slot);
    const known = host.mailboxes.get(slot);
    const name = known?.name || (host.table.isLive(slot, generation) ? scheduler.labels.nameOf(slot) : 'a channel');
    return new ChannelHandle(host, slot, generation, name);
  }

  private beBorn(thread: number, ticket: number, birth: RemoteBirth): void {
    const { node } = this;
    this.isBorn = true;
    this.mailbox.name = birth.name;
    this.watchers.parent = { thread, ticket, wantsReady: false };
    this.holds = node.host.arrivingHolds.take(thread) ?? [];
    try {
      node.catalog.checkSame(birth.module, birth.definition);
      this.depart(node.place(birth.node, birth.definition, birth.member, thread), birth);
    } catch (error) {
      this.refuse(error);
    }
  }

  private depart(to: string, birth: RemoteBirth): void {
    if (this.hasExited) return;
    for (const hold of this.holds) hold.reopenIfMoved();
    const { args, definition, name, options } = birth;
    const { words } = this.node.host.table;
    const { slot } = this.mailbox;
    const held = this.holds.map((hold) => this.channelAt(hold));
    const parent = held.findIndex((channel) => channel.slot === words[slot + PARENT]);
    const order: SpawnOrder = { args, definition, serial: words[slot + SERIAL] >>> 0, options, held, parent };
    try {
      const peer = this.node.peerOf(to);
      const unborn = peer.outbox.sendAhead(peer.standIns.nextId, Op.Spawn, 0, order);
      if (unborn !== undefined) {
        unborn.whenPlaced(() => this.node.host.pump.soon(() => this.depart(to, birth)));
        return;
      }
      this.id = peer.standIns.add(this);
      if (this.holds.length > 0) peer.pins.add((loss) => this.releaseHolds(loss), this.holds);
      this.connect(peer);
    } catch (error) {
      this.refuse(explainSend(error, 'args', quote(name), (path) => path.slice(1)));
    }
  }

  private refuse(error: unknown): void {
    this.releaseHolds(error);
    this.fail(error, 'failed');
  }

  /** With an error, their receivers learn that this isolate's share is missing. */
  private releaseHolds(error: unknown): void {
    for (const hold of this.holds.splice(0)) {
      if (error !== undefined) hold.fault(cutFor(this.mailbox.name, { reason: 'failed', error }, false));
      hold.end();
    }
  }
}

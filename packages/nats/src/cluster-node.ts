import { randomBytes } from 'node:crypto';
import { computed, type Signal, signal } from 'skerry/reactive';
import {
  type ChannelHandle,
  type Gateway,
  type Host,
  type NameQuery,
  type Scheduler,
  shutDown,
  systemClock,
  type Timer,
} from '#runtime';
import type { Catalog } from './catalog.js';
import { type Client, unavailable } from './client.js';
import type { Durables } from './durables.js';
import { farewell, PARTING_TIME } from './farewell.js';
import { Line } from './line.js';
import { MAX_PACKET_BYTES } from './link/packet.js';
import { ClusterNames } from './membership/cluster-names.js';
import { Membership } from './membership/membership.js';
import type { Notice } from './membership/notice.js';
import { Placement } from './membership/placement.js';
import { type Roster, TICKS } from './membership/roster.js';
import { Exports } from './peer/exports.js';
import type { LocalNode } from './peer/local-node.js';
import type { Peer } from './peer/peer.js';
import { Peers } from './peer/peers.js';
import { RemoteChild } from './peer/remote-child.js';
import { Subjects } from './subjects.js';
import { within } from './within.js';

/** Whatever floods a node with bad frames must not flood its log too. */
const REPORTS_A_TICK = 10;

export interface NodeSettings {
  readonly cluster: string;
  readonly name: string;
  readonly catalog: Catalog;
  readonly timeout: number;
  readonly replicas: number;
}

/** Wires the parts of a node to each other, to the runtime and to NATS. */
export class ClusterNode implements Gateway, LocalNode {
  readonly id: string = randomBytes(8).toString('hex');
  readonly host: Host;
  readonly catalog: Catalog;
  readonly exports: Exports;
  readonly packetBytes: number;
  readonly nodes: Signal<readonly string[]> = computed(() => this.liveNodes.get());
  isMember = false;
  private readonly liveNodes = signal<readonly string[]>([]);
  private readonly line: Line;
  private readonly roster: Roster;
  private readonly peers: Peers;
  private readonly membership: Membership;
  private readonly names: ClusterNames;
  private readonly placement: Placement;
  /** `meeting`: it has its name, and other nodes may deal with it. */
  private state: 'claiming' | 'meeting' | 'joined' | 'left' = 'claiming';
  /** Why it cannot join after all. */
  private obstacle: Error | undefined = undefined;
  private leaveBy = 0;
  private unsettled: string[] = [];
  private ticker: Timer | undefined = undefined;
  private deadline: Timer | undefined = undefined;
  private closing: Promise<void> | undefined = undefined;
  private reportsLeft = REPORTS_A_TICK;

  constructor(
    readonly scheduler: Scheduler,
    private readonly client: Client,
    private readonly settings: NodeSettings,
    private readonly durables: Durables,
  ) {
    const { id } = this;
    const { name, timeout, catalog } = settings;
    const { host } = scheduler;
    const subjects = new Subjects(settings.cluster);
    const card = { name, timeout, threads: host.directory.poolSize, definitions: catalog.isolateNames };
    const onRefused = (error: Error): void => this.warn(error);
    this.host = host;
    this.catalog = catalog;
    this.exports = new Exports(host);
    this.packetBytes = Math.min(client.connection.info?.max_payload ?? Infinity, MAX_PACKET_BYTES);
    this.line = new Line(client, subjects, id, timeout, {
      onPacket: (packet) => this.onPacket(packet),
      onNotice: (notice) => this.onNotice(notice),
      introduce: () => this.roster.card,
      onRefused,
      onReconnected: () => this.onReconnected(),
      onClosed: (cause) => this.dropOut(unavailable('stay in the cluster', cause)),
    });
    const application = { id, card, bucket: subjects.bucket, replicas: settings.replicas };
    this.membership = new Membership(scheduler, client, this.line, application, {
      onChanged: () => host.pump.interpose(() => this.publishNodes()),
      onMet: (other) => this.peers.onReturn(other),
      onLost: (other, why, how) => this.peers.lose(other, why, how === 'left'),
      onReplaced: (error) => this.dropOut(error),
    });
    this.roster = this.membership.roster;
    this.peers = new Peers(this, {
      onNeeded: (other) => this.roster.watch(other),
      onHeard: (other) => this.roster.onHeard(other),
      onEnded: () => this.membership.claims.doubt(),
      isPresent: (other) => this.roster.has(other),
      onRefused,
    });
    this.names = new ClusterNames(this, this.membership, timeout);
    this.placement = new Placement(this.roster);
  }

  private get isActive(): boolean {
    return this.state === 'meeting' || this.state === 'joined';
  }

  async join(): Promise<void> {
    const { host, membership, line } = this;
    const checkWay = (): void => {
      if (this.obstacle !== undefined) throw this.obstacle;
      if (host.directory.isShuttingDown) throw shutDown('join a cluster');
    };
    try {
      line.listen();
      await membership.claimName();
      checkWay();
      host.gateway = this;
      host.directory.beginCluster();
      this.state = 'meeting';
      this.isMember = true;
      line.listenToAll();
      this.tick();
      await membership.meetOthers();
      checkWay();
    } catch (error) {
      if (this.isMember) this.scheduler.names.unshareAll();
      this.isMember = false;
      await this.close();
      throw error;
    }
    this.state = 'joined';
    this.publishNodes();
    await this.scheduler.names.shareAll();
  }

  publish(to: string, packet: Buffer): void {
    if (to === this.id) this.host.pump.soon(() => this.peers.onPacket(packet));
    else this.line.send(to, packet);
  }

  peerOf(id: string): Peer {
    return this.peers.of(id);
  }

  describe(id: string): string {
    return this.roster.describe(id);
  }

  place(node: string, definition: string, member: number, thread: number): string {
    if (this.state === 'left') throw unavailable('spawn on a node', 'this node has left the cluster');
    return this.placement.choose(node, definition, member, thread);
  }

  giveUp(peer: Peer, why: string): void {
    this.peers.giveUp(peer, why);
  }

  createStandIn(slot: number, generation: number): RemoteChild {
    return new RemoteChild(this, slot, generation);
  }

  onFlagged(slot: number): void {
    for (const lease of this.exports.on(slot)) lease.review();
  }

  onThreadDeath(thread: number): void {
    this.placement.onThreadDeath(thread);
    for (const peer of this.peers.all()) peer.onThreadDeath(thread);
  }

  shares(module: string, definition: string): boolean {
    return this.isMember && this.catalog.has(module, definition);
  }

  claim(name: string): Promise<void> {
    return this.names.claim(name);
  }

  release(name: string): void {
    this.names.release(name);
  }

  find(query: NameQuery, signal: AbortSignal): Promise<ChannelHandle | undefined> {
    return this.names.find(query, signal);
  }

  finishWork(timeout: number): Promise<unknown> | undefined {
    return this.durables.stopReceiving(timeout);
  }

  beginShutdown(timeout: number): void {
    if (this.isActive) this.roster.beat();
    for (const { standIns, relay } of this.peers.all()) {
      standIns.tellOfStops();
      relay.handChildrenToProgram();
    }
    this.leaveBy = systemClock.now() + timeout;
    this.deadline = systemClock.after(timeout + PARTING_TIME, () => {
      for (const { standIns } of this.peers.all()) standIns.abandonChildren();
    });
  }

  close(): Promise<void> {
    this.deadline?.cancel();
    this.closing ??= this.leave();
    return this.closing;
  }

  private async leave(): Promise<void> {
    const { connection } = this.client;
    await this.durables.close(this.leaveBy === 0 ? Infinity : this.leaveBy - systemClock.now());
    const timeLeft = Math.min(
      Math.max(this.leaveBy - systemClock.now(), PARTING_TIME),
      this.settings.timeout + PARTING_TIME,
    );
    if (this.isActive) await within(timeLeft, farewell(this.host, this.peers.all()));
    this.end('this node has left the cluster');
    await within(PARTING_TIME, this.membership.claims.close());
    this.line.broadcast({ is: 'goodbye', from: this.id, unsettled: this.unsettled });
    if (this.line.isConnected) await within(PARTING_TIME, connection.flush());
    await connection.close();
  }

  /** For what no reconnection mends. */
  private dropOut(error: Error): void {
    this.obstacle ??= error;
    if (this.state !== 'joined') return;
    this.host.report(this.settings.name, error, false);
    this.end('this node has dropped out of the cluster');
    this.closing ??= this.leave();
  }

  private end(why: string): void {
    if (this.state === 'left') return;
    this.unsettled = this.peers
      .all()
      .filter((peer) => !peer.isSettled)
      .map(({ id }) => id);
    this.state = 'left';
    this.ticker?.cancel();
    this.peers.close(why);
    this.roster.close();
  }

  private tick(): void {
    const { timeout } = this.settings;
    this.ticker = systemClock.after(timeout / TICKS, () => this.tick());
    this.reportsLeft = REPORTS_A_TICK;
    this.membership.tick();
    for (const peer of this.peers.all()) {
      const patience = this.roster.patienceWith(peer.id);
      peer.session.tick();
      // A tick later than for silence, which is the likelier cause and the better explanation.
      if ((peer.session.stalledTicks - 2) * timeout >= TICKS * patience)
        this.peers.giveUp(peer, `frames for it did not get through for ${patience} ms`);
    }
  }

  private onPacket(packet: Buffer): void {
    if (this.isActive) this.host.pump.interpose(() => this.peers.onPacket(packet));
  }

  private onNotice(notice: Notice): void {
    if (!this.isActive) return;
    if (notice.is !== 'claimed') this.roster.onNotice(notice);
    else if (notice.from !== this.id) {
      void this.membership.claims.review(notice.key);
      this.names.onClaimed(notice.key);
    }
  }

  private onReconnected(): void {
    if (!this.isActive) return;
    this.membership.onReconnected();
    for (const { session } of this.peers.all()) session.probe();
  }

  private publishNodes(): void {
    const names = [...new Set(this.roster.members.map(({ card }) => card.name))].sort();
    const last = this.liveNodes.peek();
    if (names.length === last.length && names.every((name, index) => name === last[index])) return;
    this.host.root.guard(() => this.liveNodes.set(names));
  }

  private warn(error: Error): void {
    if (this.reportsLeft-- > 0) this.host.pump.soon(() => this.scheduler.reports.warning(this.settings.name, error));
  }
}

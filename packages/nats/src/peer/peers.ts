import { Recent } from '#runtime';
import { badFrame, expect, nodeLost } from '../errors.js';
import { readHeader } from '../link/packet.js';
import { isNodeId } from '../subjects.js';
import type { LocalNode } from './local-node.js';
import { Peer } from './peer.js';

const REMEMBERED_EPOCHS = 4096;

/** Who is told what about sessions. */
export interface PeerEvents {
  /** A session is about to begin. Throws if there are too many nodes. */
  onNeeded(id: string): void;
  onHeard(id: string): void;
  onEnded(): void;
  isPresent(id: string): boolean;
  onRefused(error: Error): void;
}

/**
 * The session with each node.
 *
 * Either of two nodes can give a session up, and the other must then do so too, or it would wait for ever on what the
 * first has forgotten. So each session has an epoch, one more than the last. A packet of a later epoch ends the present
 * session, and a node that has given one up opens the next as soon as it hears the other again.
 */
export class Peers {
  private readonly byId = new Map<string, Peer>();
  private readonly nextEpochs = new Recent<string, { epoch: number }>(REMEMBERED_EPOCHS);
  private isClosed = false;

  constructor(
    private readonly node: LocalNode,
    private readonly events: PeerEvents,
  ) {}

  all(): Peer[] {
    return [...this.byId.values()];
  }

  of(id: string): Peer {
    return this.byId.get(id) ?? this.open(id, this.nextEpochs.get(id)?.epoch ?? 0);
  }

  onPacket(packet: Buffer): void {
    let peer: Peer | undefined;
    if (this.isClosed) return;
    try {
      const header = readHeader(packet);
      const { from, epoch } = header;
      const known = this.byId.get(from);
      expect(known !== undefined || isNodeId(from), "a node's id");
      const least = known?.session.epoch ?? this.nextEpochs.get(from)?.epoch ?? 0;
      if (known !== undefined && epoch > least) this.end(known, 'it lost touch with this node');
      peer = this.byId.get(from) ?? this.open(from, Math.max(epoch, least));
      this.events.onHeard(from);
      if (epoch === peer.session.epoch) peer.receive(header, packet);
    } catch (error) {
      this.events.onRefused(badFrame(error));
      if (peer !== undefined) this.giveUp(peer, 'it sent a frame that could not be read');
    }
  }

  onReturn(id: string): void {
    if (this.nextEpochs.has(id)) this.of(id);
  }

  lose(id: string, why: string, isInOrder: boolean): void {
    const peer = this.byId.get(id);
    if (peer !== undefined) this.end(peer, why, isInOrder);
  }

  /** The node itself may well be there, and then a new session begins. */
  giveUp(peer: Peer, why: string): void {
    if (this.byId.get(peer.id) !== peer) return;
    this.end(peer, why);
    if (this.events.isPresent(peer.id)) this.of(peer.id);
  }

  close(why: string): void {
    this.isClosed = true;
    for (const peer of this.all()) this.end(peer, why);
  }

  private open(id: string, epoch: number): Peer {
    if (this.isClosed) throw nodeLost(this.node.describe(id), 'this node has left the cluster');
    this.events.onNeeded(id);
    const peer = new Peer(this.node, id, epoch);
    this.byId.set(id, peer);
    return peer;
  }

  private end(peer: Peer, why: string, isInOrder = false): void {
    const next = this.nextEpochs.get(peer.id) ?? { epoch: 0 };
    next.epoch = (peer.session.epoch + 1) | 0;
    this.nextEpochs.add(peer.id, next);
    this.byId.delete(peer.id);
    peer.lose(nodeLost(this.node.describe(peer.id), why), isInOrder);
    this.events.onEnded();
  }
}

import { ChannelHandle, readSpawnOptions, spawnBy, standInAt, Watch } from '#runtime';
import { expect } from '../errors.js';
import { Op } from '../link/frame.js';
import type { Creditor } from './creditor.js';
import { markKept } from './kept.js';
import { Lease } from './lease.js';
import type { Peer } from './peer.js';
import type { SpawnOrder } from './remote-child.js';

/** The leases that one other node has here, by the numbers of its stand-ins. */
export class Leases {
  private readonly byId = new Map<number, Lease>();
  private owing: Creditor[] = [];

  constructor(private readonly peer: Peer) {}

  all(): Lease[] {
    return [...this.byId.values()];
  }

  keepsOpen({ slot, generation }: ChannelHandle): boolean {
    const isOwn = (lease: Lease): boolean =>
      this.byId.get(lease.id) === lease && lease.channel.generation === generation;
    return this.peer.node.exports.on(slot).some((lease) => lease.keepsOpen && isOwn(lease));
  }

  /** Frames for a spawn that was refused find no lease. Its stand-in accounts for them. */
  receive(op: Op, id: number, b: number, value: unknown): void {
    const lease = this.byId.get(id);
    if (op === Op.Hold || op === Op.Spawn) {
      expect(lease === undefined, 'a number that is not in use');
      if (op === Op.Hold) this.hold(id, value);
      else this.spawn(id, value as SpawnOrder);
    } else if (op !== Op.Drop) lease?.receive(op, b, value);
    else if (lease !== undefined) this.end(lease);
  }

  receiveUnreadable(op: Op, id: number, b: number, error: unknown): void {
    if (op === Op.Spawn) this.refuse(id, error);
    else this.byId.get(id)?.receiveUnreadable(op, b, error);
  }

  owe(creditor: Creditor): void {
    this.owing.push(creditor);
  }

  /** Once for a packet, not for each event. */
  sendCredits(): void {
    const { owing } = this;
    if (owing.length === 0) return;
    this.owing = [];
    for (const creditor of owing) creditor.review();
  }

  onLoss(cut: unknown, isInOrder: boolean): void {
    this.owing = [];
    for (const lease of this.all()) {
      lease.onLoss(cut, isInOrder);
      this.end(lease);
    }
  }

  private hold(id: number, address: unknown): void {
    const { host } = this.peer.node;
    const [slot, generation, name] = Array.isArray(address) ? address : [];
    expect(host.table.isAddress(slot, generation) && typeof name === 'string', 'the address of a channel');
    this.add(id, new Watch(new ChannelHandle(host, slot, generation, name)));
  }

  private spawn(id: number, { args, definition, serial, options, held, parent }: SpawnOrder): void {
    const { node, relay, outbox } = this.peer;
    const { host } = node;
    expect(typeof definition === 'string' && Number.isInteger(serial), 'a spawn');
    expect(Array.isArray(held) && held.every((channel) => channel instanceof ChannelHandle), 'channels to hold');
    let watch: Watch;
    try {
      const plan = { ...readSpawnOptions(options, host.directory.poolSize), serial };
      relay.held = new Set(held.map(({ slot }) => slot));
      watch = spawnBy(relay, node.catalog.isolate(definition), args, plan);
    } catch (error) {
      this.refuse(id, error);
      return;
    } finally {
      relay.held = undefined;
    }
    const onParted = watch.extras.ward && held[parent] instanceof ChannelHandle ? markKept(held[parent]) : () => {};
    // Their homes must hear of the new sources before the spawner lets go of its own.
    for (const { slot, generation } of held) standInAt(host, slot, generation)?.onMail();
    outbox.sendAhead(id, Op.Spawned, 0, [watch.channel.slot, watch.channel.generation]);
    const lease = this.add(id, watch);
    watch.more().remoteParent = { onDrained: (hasWorked) => lease.send(Op.Drained, Number(hasWorked)), onParted };
    void lease.tellExit();
  }

  private refuse(id: number, error: unknown): void {
    this.peer.outbox.sendAhead(id, Op.Refused, 0, error);
  }

  private add(id: number, watch: Watch): Lease {
    const lease = new Lease(id, this.peer, watch);
    this.byId.set(id, lease);
    this.peer.node.exports.add(lease);
    lease.review();
    return lease;
  }

  private end(lease: Lease): void {
    this.byId.delete(lease.id);
    this.peer.node.exports.remove(lease);
    lease.end();
  }
}

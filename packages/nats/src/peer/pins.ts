import { type ChannelHandle, OpenSource, standInAt } from '#runtime';
import { Op } from '../link/frame.js';
import type { Peer } from './peer.js';
import type { RemoteChannel } from './remote-channel.js';

/** Gets the error if the node was lost first. */
type Release = (loss?: unknown) => void;

interface Pin {
  readonly release: Release;
  readonly sources: readonly OpenSource[];
}

/**
 * Keeps a channel from ending while it is handed to another node.
 *
 * A sealed channel ends only once every node that holds it has said that it is done. But its home learns of a new
 * holder from that node, and could hear of a seal first. So whoever passes it on keeps it open until the new holder has
 * made a round trip to the home. At every moment, then, the home waits for each holder or for one that waits for it.
 */
export class Pins {
  private fresh: Pin[] = [];
  private readonly announced = new Map<number, Pin[]>();
  private lastNumber = 0;
  /** The homes of the channels that have come from this node since its last `Pinned`. */
  private readonly homes = new Map<string, Peer>();

  constructor(private readonly peer: Peer) {}

  /** `sources` are those that `release` ends. */
  add(release: Release, sources: readonly OpenSource[] = []): void {
    this.fresh.push({ release, sources });
  }

  keepOpen(channel: ChannelHandle): void {
    const { peer } = this;
    const standIn = standInAt(channel.host, channel.slot, channel.generation) as RemoteChannel | undefined;
    if (standIn !== undefined) this.add(standIn.pin());
    else if (!peer.leases.keepsOpen(channel)) {
      const source = OpenSource.open(channel, peer.relay, 0);
      if (typeof source !== 'number') this.add(() => source.end(), [source]);
    }
  }

  /** Gives the number for a `Pinned` frame, if one is needed. */
  take(): number | undefined {
    if (this.fresh.length === 0) return undefined;
    this.lastNumber = (this.lastNumber + 1) | 0;
    this.announced.set(this.lastNumber, this.fresh);
    this.fresh = [];
    return this.lastNumber;
  }

  onUnpin(number: number): void {
    const pins = this.announced.get(number) ?? [];
    this.announced.delete(number);
    for (const { release } of pins) release();
  }

  dependOn(home: Peer): void {
    this.homes.set(home.id, home);
  }

  onPinned(number: number): void {
    const trips = [...this.homes.values()].map((home) => home.ask(undefined));
    this.homes.clear();
    void Promise.allSettled(trips).then(() => this.peer.outbox.send({ id: number }, Op.Unpin));
  }

  onThreadDeath(): void {
    for (const pin of [this.fresh, ...this.announced.values()].flat())
      for (const source of pin.sources) source.reopenIfMoved();
  }

  onLoss(error: unknown): void {
    this.take();
    for (const { release } of [...this.announced.values()].flat()) release(error);
    this.announced.clear();
  }
}

import { SkerryError } from 'skerry/reactive';
import { quote, Recent, type Scheduler } from '#runtime';
import { type Client, unavailable } from '../client.js';
import type { Line } from '../line.js';
import { isNodeId } from '../subjects.js';
import { tokenOf } from '../token.js';
import { Bucket } from './bucket.js';
import { Claims } from './claims.js';
import { LoadMeter } from './load-meter.js';
import { type Card, MAX_NOTICE_BYTES, writeNotice } from './notice.js';
import { type Parting, Roster, TICKS } from './roster.js';

const PREFIX = 'node.';
const REMEMBERED_LOSSES = 4096;
/** What a card may grow by, as its load changes. */
const CARD_SLACK = 64;

export interface MembershipEvents {
  onChanged(): void;
  onMet(id: string): void;
  onLost(id: string, why: string, how: Parting): void;
  /** Another node has this one's name now. */
  onReplaced(error: Error): void;
}

export interface Application {
  readonly id: string;
  readonly card: Card;
  readonly bucket: string;
  readonly replicas: number;
}

function nodeNameTaken(name: string): SkerryError {
  const message = `another live node of the cluster is called ${quote(name)}; give each node a name of its own`;
  return new SkerryError('ERR_NAME_TAKEN', message);
}

/** This node's name and its view of the others. Each node has an entry in the bucket before it reads the others'. */
export class Membership {
  readonly roster: Roster;
  readonly claims: Claims;
  private readonly bucket: Bucket;
  /** The entry of each node that is being watched. */
  private readonly keys = new Map<string, string>();
  /** `isSure`: this node could have heard it all along, so the silence was that node's own. */
  private readonly losses = new Recent<string, { isSure: boolean }>(REMEMBERED_LOSSES);
  private connectedTicks = TICKS;

  constructor(
    scheduler: Scheduler,
    private readonly client: Client,
    private readonly line: Line,
    private readonly own: Application,
    private readonly events: MembershipEvents,
  ) {
    const { id, card } = own;
    const meter = new LoadMeter(scheduler);
    this.bucket = new Bucket(client, own.bucket, own.replicas);
    this.claims = new Claims(this.bucket, id, card.timeout, (key) => line.broadcast({ is: 'claimed', from: id, key }));
    this.roster = new Roster({ id, card, load: meter.measure(), placed: 0 }, line, () => meter.measure(), {
      onChanged: () => events.onChanged(),
      onMet: (other, name) => this.onMet(other, name),
      onLost: (other, why, how) => this.onLost(other, why, how),
    });
  }

  async claimName(): Promise<void> {
    const { name } = this.own.card;
    const key = PREFIX + tokenOf(name);
    const what = 'join the cluster';
    const room = Math.min(this.client.connection.info?.max_payload ?? Infinity, MAX_NOTICE_BYTES);
    if (Buffer.byteLength(writeNotice(this.roster.card)) + CARD_SLACK > room) {
      const message = `cannot ${what}: the names of its definitions do not fit in ${room} bytes; register fewer, or raise the server's max_payload`;
      throw new SkerryError('ERR_CLUSTER_UNAVAILABLE', message);
    }
    // Once and at once, so that a server with no JetStream is not tried until the timeout.
    await this.bucket.read(key).catch((cause) => Promise.reject(unavailable(what, cause)));
    const isGranted = await this.claims.claim(key, {
      what,
      isHeldBy: async (other, isReview) => !(await this.isGone(other, isReview)),
      onLost: () => this.events.onReplaced(nodeNameTaken(name)),
    });
    if (!isGranted) throw nodeNameTaken(name);
  }

  /** Each that answers has this node on its roster by then. One that does not may be reconnecting, and gets its time. */
  async meetOthers(): Promise<void> {
    const { bucket, roster } = this;
    const meet = async (key: string): Promise<void> => {
      const id = (await bucket.read(key))?.owner;
      if (!isNodeId(id) || id === this.own.id) return;
      this.keys.set(id, key);
      await roster.expect(id);
    };
    await this.claims.persist('find the other nodes', async () =>
      Promise.all((await bucket.keysUnder(PREFIX)).map(meet)),
    );
  }

  /** Rejects if there is no telling. `hasShownLife`: it has done something since this node lost it. */
  async isGone(id: string, hasShownLife = false): Promise<boolean> {
    if (!hasShownLife && !this.roster.has(id) && this.losses.get(id)?.isSure) return true;
    const outcome = await this.line.ping(id, { is: 'ping', from: this.own.id });
    if (outcome === 'unknown') throw new Error('a node could not be asked');
    return typeof outcome === 'string';
  }

  tick(): void {
    this.connectedTicks = this.line.isConnected ? this.connectedTicks + 1 : 0;
    this.roster.tick();
    if (this.line.isConnected) this.claims.tick();
  }

  onReconnected(): void {
    this.connectedTicks = 0;
    this.roster.beat();
    void this.claims.reviewAll();
  }

  private onMet(id: string, name: string): void {
    this.keys.set(id, PREFIX + tokenOf(name));
    // While the two could not hear each other, it may have taken this node for lost, and its names for free.
    this.claims.doubt();
    this.events.onMet(id);
  }

  private onLost(id: string, why: string, how: Parting): void {
    const loss = this.losses.get(id) ?? { isSure: false };
    const key = this.keys.get(id);
    loss.isSure = how === 'left' || (how === 'silent' && this.connectedTicks > TICKS);
    this.losses.add(id, loss);
    this.keys.delete(id);
    this.claims.doubt();
    this.events.onLost(id, why, how);
    if (key !== undefined && how === 'silent' && loss.isSure) this.clear(key, id).catch(() => {});
  }

  /** Or every node that joins would wait for it. One that was only away writes its entry again. */
  private async clear(key: string, id: string): Promise<void> {
    const entry = await this.bucket.read(key);
    if (entry?.owner !== id || this.roster.has(id)) return;
    await this.bucket.remove(key, entry.revision);
    this.line.broadcast({ is: 'claimed', from: this.own.id, key });
  }
}

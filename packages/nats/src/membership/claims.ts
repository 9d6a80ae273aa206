import { setTimeout as delay } from 'node:timers/promises';
import { unavailable } from '../client.js';
import { isNodeId } from '../subjects.js';
import type { Bucket } from './bucket.js';

const REVIEWS_AT_ONCE = 64;
const MOST_CONFLICTS = 16;
const TRIES_A_TIMEOUT = 20;

export interface Claimant {
  /** Completes "cannot …". */
  readonly what: string;
  /** Does that other node still have it? Rejects if there is no telling. In a review it has written over this node's entry. */
  isHeldBy(node: string, isReview: boolean): Promise<boolean>;
  onLost(): void;
}

interface Claim extends Claimant {
  revision: number;
}

/**
 * The keys that this node owns in the bucket.
 *
 * An entry says only which node to ask: that node knows whether it still has the name, so a name is free from the moment
 * that its isolate exits, or its node is lost. Whoever finds it free writes by compare-and-swap, even over an entry of
 * its own node, so of any that race just one wins. A node that was taken for lost and was not finds out in `review`.
 */
export class Claims {
  private readonly held = new Map<string, Claim>();
  /** What is done to one key is done in order. */
  private readonly turns = new Map<string, Promise<unknown>>();
  private isUnsure = false;
  private isClosed = false;

  constructor(
    private readonly bucket: Bucket,
    private readonly id: string,
    private readonly timeout: number,
    private readonly onClaimed: (key: string) => void,
  ) {}

  /** Resolves with false if another node has it. */
  claim(key: string, claimant: Claimant): Promise<boolean> {
    return this.inTurn(key, async () => {
      const revision = await this.persist(claimant.what, () => this.take(key, claimant));
      if (revision !== undefined) this.held.set(key, { ...claimant, revision });
      return revision !== undefined;
    });
  }

  /** If the server cannot be told, the entry stays and does no harm. */
  release(key: string): Promise<void> {
    return this.inTurn(key, async () => {
      const claim = this.held.get(key);
      this.held.delete(key);
      if (claim !== undefined) await this.bucket.remove(key, claim.revision).catch(() => {});
    });
  }

  /** The node to ask, once this node's own claim to the key, if any, has been decided. */
  async ownerOf(key: string, what: string): Promise<string | undefined> {
    await this.turns.get(key);
    const entry = await this.persist(what, () => this.bucket.read(key));
    return isNodeId(entry?.owner) ? entry.owner : undefined;
  }

  /** Another node may have the key now. */
  review(key: string): Promise<void> {
    if (!this.held.has(key) && !this.turns.has(key)) return Promise.resolve();
    return this.inTurn(key, async () => {
      const claim = this.held.get(key);
      if (claim === undefined || (await this.bucket.read(key))?.owner === this.id) return;
      const revision = await this.take(key, claim);
      if (revision !== undefined) claim.revision = revision;
      else if (this.held.delete(key)) claim.onLost();
    }).catch(() => {
      this.isUnsure = true;
    });
  }

  async reviewAll(): Promise<void> {
    const keys = [...this.held.keys()];
    this.isUnsure = false;
    for (let at = 0; at < keys.length && !this.isUnsure; at += REVIEWS_AT_ONCE)
      await Promise.all(keys.slice(at, at + REVIEWS_AT_ONCE).map((key) => this.review(key)));
  }

  /** Has every key reviewed at the next tick. */
  doubt(): void {
    this.isUnsure = true;
  }

  tick(): void {
    if (this.isUnsure) void this.reviewAll();
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all([...new Set([...this.held.keys(), ...this.turns.keys()])].map((key) => this.release(key)));
  }

  /** Tries until the timeout, so that a restart of the server is only a delay. */
  async persist<T>(what: string, task: () => Promise<T>): Promise<T> {
    for (const deadline = performance.now() + this.timeout; ; await delay(this.timeout / TRIES_A_TIMEOUT)) {
      try {
        return await task();
      } catch (error) {
        if (this.isClosed || performance.now() >= deadline) throw unavailable(what, error);
      }
    }
  }

  private async take(key: string, claimant: Claimant): Promise<number | undefined> {
    for (let conflicts = 0; conflicts < MOST_CONFLICTS; conflicts++) {
      const entry = await this.bucket.read(key);
      if (
        isNodeId(entry?.owner) &&
        entry.owner !== this.id &&
        (await claimant.isHeldBy(entry.owner, this.held.has(key)))
      )
        return undefined;
      const revision = await this.bucket.swap(key, entry?.revision ?? 0, this.id);
      if (revision === undefined) continue;
      this.onClaimed(key);
      return revision;
    }
    throw new Error('other nodes keep taking it and giving it up');
  }

  private inTurn<T>(key: string, task: () => Promise<T>): Promise<T> {
    const result = (this.turns.get(key) ?? Promise.resolve()).then(task);
    const leave = (): void => void (this.turns.get(key) === turn && this.turns.delete(key));
    const turn: Promise<void> = result.then(leave, leave);
    this.turns.set(key, turn);
    return result;
  }
}

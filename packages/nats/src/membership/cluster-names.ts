import { type ChannelHandle, codeOf, type NameQuery, nameTaken, quote, systemClock, wrongDefinition } from '#runtime';
import type { LocalNode } from '../peer/local-node.js';
import type { Holder } from '../peer/peer.js';
import { tokenOf } from '../token.js';
import type { Membership } from './membership.js';

const keyOf = (name: string): string => `name.${tokenOf(name)}`;

/** The names of isolates, across the cluster. */
export class ClusterNames {
  /** Lookups that wait for a key to be claimed. */
  private readonly waiting = new Map<string, Set<() => void>>();

  constructor(
    private readonly node: LocalNode,
    private readonly membership: Membership,
    private readonly timeout: number,
  ) {}

  async claim(name: string): Promise<void> {
    const { names } = this.node.scheduler;
    const holder = names.sharedHolderOf(name);
    const isGranted = await this.membership.claims.claim(keyOf(name), {
      what: `claim the name ${quote(name)}`,
      isHeldBy: async (id, isReview) => (await this.ask(id, name, isReview)) !== undefined,
      onLost: () => names.sharedHolderOf(name) === holder && names.evict(name, nameTaken(name)),
    });
    if (!isGranted) throw nameTaken(name);
  }

  release(name: string): void {
    void this.membership.claims.release(keyOf(name));
  }

  async find(query: NameQuery, signal: AbortSignal): Promise<ChannelHandle | undefined> {
    const key = keyOf(query.name);
    const deadline = systemClock.now() + query.timeout;
    for (;;) {
      // Before the look, so that a claim during it is not missed. The notice may be lost, so it looks again anyway.
      const { woken, end } = this.wait(key, Math.min(deadline - systemClock.now(), this.timeout / 5), signal);
      try {
        const holder = await this.look(key, query.name);
        if (holder !== undefined && holder[0] !== query.definition) throw wrongDefinition(query, quote(holder[0]));
        if (holder !== undefined || systemClock.now() >= deadline) return holder?.[1].channel;
        await woken;
        if (signal.aborted) return undefined;
      } finally {
        end();
      }
    }
  }

  onClaimed(key: string): void {
    for (const wake of this.waiting.get(key) ?? []) wake();
  }

  private async look(key: string, name: string): Promise<Holder | undefined> {
    const what = `look up ${quote(name)}`;
    const owner = await this.membership.claims.ownerOf(key, what);
    return owner === undefined ? undefined : this.membership.claims.persist(what, () => this.ask(owner, name));
  }

  /** A lost session alone does not free a node's names: it may be this node that was cut off. */
  private async ask(id: string, name: string, hasShownLife = false): Promise<Holder | undefined> {
    const { membership } = this;
    if (!membership.roster.has(id) && (await membership.isGone(id, hasShownLife))) return undefined;
    try {
      return await this.node.peerOf(id).ask(name);
    } catch (error) {
      if (codeOf(error) === 'ERR_NODE_LOST' && (await membership.isGone(id))) return undefined;
      throw error;
    }
  }

  private wait(key: string, delay: number, signal: AbortSignal): { woken: Promise<void>; end(): void } {
    let wake = (): void => {};
    const woken = new Promise<void>((resolve) => {
      wake = () => resolve();
    });
    const timer = systemClock.after(delay, wake);
    const wakes = this.waiting.get(key) ?? new Set<() => void>();
    this.waiting.set(key, wakes.add(wake));
    signal.addEventListener('abort', wake);
    const end = (): void => {
      timer.cancel();
      signal.removeEventListener('abort', wake);
      if (wakes.delete(wake) && wakes.size === 0) this.waiting.delete(key);
    };
    return { woken, end };
  }
}

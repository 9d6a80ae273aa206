import { SkerryError } from 'skerry/reactive';
import type { Gateway } from '../cluster/gateway.js';
import { nameTaken, quote } from '../errors.js';
import { IS_ENDING, IS_EXITED, IS_NAMED, STATUS } from '../memory/slot.js';
import type { Host } from '../thread/host.js';
import { Kind, type NameQuery } from '../wire/frame.js';

interface Place {
  readonly slot: number;
  readonly generation: number;
}

interface Holder extends NameQuery, Place {
  /** `pending`: the cluster has yet to grant it. */
  reach: 'system' | 'pending' | 'cluster';
}

interface Seeker {
  readonly thread: number;
  readonly id: number;
  readonly query: NameQuery;
  readonly cancel: () => void;
}

export function wrongDefinition({ name, definition }: NameQuery, found: string): SkerryError {
  const message = `${quote(name)} is a ${found}, not a ${quote(definition)}; look it up by its own definition`;
  return new SkerryError('ERR_WRONG_DEFINITION', message);
}

/** Who has each name, and who waits for one. */
export class Names {
  private readonly holders = new Map<string, Holder>();
  private readonly bySlot = new Map<number, Holder>();
  private readonly seekersByName = new Map<string, Set<Seeker>>();
  private readonly seekersByCall = new Map<string, Seeker>();

  constructor(private readonly host: Host) {}

  checkFree(name: string): void {
    if (this.holderOf(name)) throw nameTaken(name);
  }

  nameOf(slot: number, generation: number): string | undefined {
    const holder = this.bySlot.get(slot);
    return holder?.generation === generation ? holder.name : undefined;
  }

  /** The isolate of this system that has the name in the whole cluster, or is asking for it. */
  sharedHolderOf(name: string): Readonly<Holder> | undefined {
    const holder = this.holderOf(name);
    return holder?.reach === 'system' ? undefined : holder;
  }

  claim(slot: number, generation: number, query: NameQuery): void {
    const holder: Holder = { ...query, slot, generation, reach: 'system' };
    this.host.table.reach(slot);
    if (this.holderOf(query.name) !== undefined) this.refuse(holder, nameTaken(query.name));
    else if (this.isAlive(holder)) {
      this.holders.set(query.name, holder);
      this.bySlot.set(slot, holder);
      if (this.share(holder) === undefined) this.grant(holder);
    }
  }

  /** The system has joined a cluster. Resolves once each name that it had before is granted there, or lost. */
  async shareAll(): Promise<void> {
    const own = [...this.holders.values()].filter((holder) => holder.reach === 'system' && this.isAlive(holder));
    await Promise.all(own.map((holder) => this.share(holder)));
  }

  /** The system's joining has failed. */
  unshareAll(): void {
    for (const holder of this.holders.values()) if (holder.reach === 'cluster') holder.reach = 'system';
  }

  /** Another node has the name now. */
  evict(name: string, error: unknown): void {
    const holder = this.holderOf(name);
    if (holder === undefined) return;
    this.remove(holder);
    this.refuse(holder, error);
  }

  /** Only tidies up: whether a name is free is read from its holder's slot. */
  release(name: string): void {
    this.holderOf(name);
  }

  lookup(thread: number, id: number, query: NameQuery): void {
    const { clock } = this.host;
    const gateway = this.host.gateway?.isMember ? this.host.gateway : undefined;
    const holder = this.holderOf(query.name);
    if (holder === undefined ? query.timeout === 0 && gateway === undefined : holder.reach !== 'pending') {
      this.answer(thread, id, query, holder);
      return;
    }
    const cancel = gateway
      ? this.seekInCluster(gateway, query, () => seeker)
      : clock.after(query.timeout, () => this.settle(seeker, undefined)).cancel;
    const seeker: Seeker = { thread, id, query, cancel };
    this.seekersByCall.set(`${thread}.${id}`, seeker);
    this.seekersByName.set(query.name, (this.seekersByName.get(query.name) ?? new Set<Seeker>()).add(seeker));
  }

  cancel(thread: number, id: number): void {
    const seeker = this.seekersByCall.get(`${thread}.${id}`);
    if (seeker) this.forget(seeker);
  }

  onThreadDeath(thread: number): void {
    for (const name of this.holders.keys()) this.release(name);
    for (const seeker of this.seekersByCall.values()) if (seeker.thread === thread) this.forget(seeker);
  }

  /** No name will be claimed any more. */
  endWaits(): void {
    for (const seeker of this.seekersByCall.values()) this.settle(seeker, undefined);
  }

  /** Undefined if the name is only this system's. */
  private share(holder: Holder): Promise<void> | undefined {
    const { gateway } = this.host;
    if (!gateway?.shares(holder.module, holder.definition)) return undefined;
    const isCurrent = (): boolean => this.holderOf(holder.name) === holder;
    holder.reach = 'pending';
    return gateway.claim(holder.name).then(
      () => {
        holder.reach = 'cluster';
        if (isCurrent()) this.grant(holder);
      },
      (error) => {
        if (isCurrent()) this.evict(holder.name, error);
      },
    );
  }

  private grant(holder: Holder): void {
    // For its next thread, should this one die before it has heard.
    this.host.table.mark(holder.slot, IS_NAMED);
    this.host.signalHost(Kind.Named, holder.slot, holder.generation, 1);
    for (const seeker of this.seekersByName.get(holder.name) ?? []) this.settle(seeker, holder);
  }

  private refuse(holder: Holder, error: unknown): void {
    const { host } = this;
    const { slot, generation } = holder;
    const thread = host.table.hostOf(slot, generation);
    if (thread < 0 || !this.isAlive(holder)) return;
    // Or it would come back without asking again, were its thread to die before it has heard.
    host.table.mark(slot, IS_ENDING);
    host.post(thread, Kind.Named, slot, generation, 0, host.sendable(error));
  }

  private seekInCluster(gateway: Gateway, query: NameQuery, seeker: () => Seeker): () => void {
    const controller = new AbortController();
    const reply = (kind: Kind.Reply | Kind.Reject, value: unknown): void => {
      if (controller.signal.aborted) return;
      this.forget(seeker());
      this.host.post(seeker().thread, kind, 0, 0, seeker().id, value);
    };
    gateway.find(query, controller.signal).then(
      (found) => reply(Kind.Reply, found && [found.slot, found.generation]),
      (error) => reply(Kind.Reject, this.host.sendable(error)),
    );
    return () => controller.abort('settled');
  }

  private isAlive({ slot, generation }: Place): boolean {
    const { table } = this.host;
    return !(Atomics.load(table.words, slot + STATUS) & IS_EXITED) && table.isLive(slot, generation);
  }

  private holderOf(name: string): Holder | undefined {
    const holder = this.holders.get(name);
    if (holder === undefined || this.isAlive(holder)) return holder;
    this.remove(holder);
    return undefined;
  }

  private remove(holder: Holder): void {
    this.holders.delete(holder.name);
    if (this.bySlot.get(holder.slot) === holder) this.bySlot.delete(holder.slot);
    if (holder.reach !== 'system') this.host.gateway?.release(holder.name);
  }

  private settle(seeker: Seeker, holder: Holder | undefined): void {
    this.forget(seeker);
    this.answer(seeker.thread, seeker.id, seeker.query, holder);
  }

  private forget(seeker: Seeker): void {
    seeker.cancel();
    this.seekersByCall.delete(`${seeker.thread}.${seeker.id}`);
    const others = this.seekersByName.get(seeker.query.name);
    if (others?.delete(seeker) && others.size === 0) this.seekersByName.delete(seeker.query.name);
  }

  private answer(thread: number, id: number, query: NameQuery, holder: Holder | undefined): void {
    if (holder === undefined || (holder.module === query.module && holder.definition === query.definition)) {
      this.host.post(thread, Kind.Reply, 0, 0, id, holder && [holder.slot, holder.generation]);
    } else {
      const error = wrongDefinition(query, `${quote(holder.definition)} of ${holder.module}`);
      this.host.post(thread, Kind.Reject, 0, 0, id, error);
    }
  }
}

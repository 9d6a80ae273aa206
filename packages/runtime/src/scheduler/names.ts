import { SkerryError } from 'skerry/reactive';
import { nameTaken, quote } from '../errors.js';
import { IS_ENDING, IS_EXITED, STATUS } from '../memory/slot.js';
import type { Timer } from '../thread/clock.js';
import type { Host } from '../thread/host.js';
import { Kind, type NameQuery } from '../wire/frame.js';

interface Holder extends NameQuery {
  readonly slot: number;
  readonly generation: number;
}

interface Seeker {
  readonly thread: number;
  readonly id: number;
  readonly query: NameQuery;
  readonly timer: Timer;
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

  claim(slot: number, generation: number, query: NameQuery): void {
    const isGranted = this.holderOf(query.name) === undefined;
    this.host.table.reach(slot);
    this.host.signalHost(Kind.Named, slot, generation, Number(isGranted));
    const holder = { ...query, slot, generation };
    if (!this.isAlive(holder)) return;
    if (!isGranted) {
      // Or it would come back without asking again, were its thread to die before it has heard.
      this.host.table.mark(slot, IS_ENDING);
      return;
    }
    this.holders.set(query.name, holder);
    this.bySlot.set(slot, holder);
    for (const seeker of this.seekersByName.get(query.name) ?? []) this.settle(seeker, holder);
  }

  /** Only tidies up: whether a name is free is read from its holder's slot. */
  release(name: string): void {
    this.holderOf(name);
  }

  lookup(thread: number, id: number, query: NameQuery): void {
    const holder = this.holderOf(query.name);
    if (holder !== undefined || query.timeout === 0) {
      this.answer(thread, id, query, holder);
      return;
    }
    const timer = this.host.clock.after(query.timeout, () => this.settle(seeker, undefined));
    const seeker: Seeker = { thread, id, query, timer };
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

  private isAlive({ slot, generation }: Holder): boolean {
    const { table } = this.host;
    return !(Atomics.load(table.words, slot + STATUS) & IS_EXITED) && table.isLive(slot, generation);
  }

  private holderOf(name: string): Holder | undefined {
    const holder = this.holders.get(name);
    if (holder === undefined || this.isAlive(holder)) return holder;
    this.holders.delete(name);
    if (this.bySlot.get(holder.slot) === holder) this.bySlot.delete(holder.slot);
    return undefined;
  }

  private settle(seeker: Seeker, holder: Holder | undefined): void {
    this.forget(seeker);
    this.answer(seeker.thread, seeker.id, seeker.query, holder);
  }

  private forget(seeker: Seeker): void {
    seeker.timer.cancel();
    this.seekersByCall.delete(`${seeker.thread}.${seeker.id}`);
    const others = this.seekersByName.get(seeker.query.name);
    if (others?.delete(seeker) && others.size === 0) this.seekersByName.delete(seeker.query.name);
  }

  private answer(thread: number, id: number, query: NameQuery, holder: Holder | undefined): void {
    if (holder === undefined || (holder.module === query.module && holder.definition === query.definition)) {
      this.host.post(thread, Kind.Reply, 0, 0, id, holder && [holder.slot, holder.generation]);
      return;
    }
    const found = `${quote(holder.definition)} of ${holder.module}`;
    const message = `${quote(query.name)} is a ${found}, not a ${quote(query.definition)}; look it up by its own definition`;
    this.host.post(thread, Kind.Reject, 0, 0, id, new SkerryError('ERR_WRONG_DEFINITION', message));
  }
}

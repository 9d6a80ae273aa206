import { Op } from '../link/frame.js';
import type { Outbox } from './outbox.js';
import type { RemoteChannel } from './remote-channel.js';
import { RemoteChild } from './remote-child.js';

const keyOf = (slot: number, generation: number): string => `${slot}.${generation}`;

/** This node's stand-ins for the channels of one other. Each lives as long as its channel, or the session. */
export class StandIns {
  nextId = 1;
  private readonly byId = new Map<number, RemoteChannel>();
  private readonly byHome = new Map<string, RemoteChannel>();
  /** Those that have not been told of a stop above them. */
  private readonly children = new Set<RemoteChild>();

  constructor(private readonly outbox: Outbox) {}

  get(id: number): RemoteChannel | undefined {
    return this.byId.get(id);
  }

  at(slot: number, generation: number): RemoteChannel | undefined {
    return this.byHome.get(keyOf(slot, generation));
  }

  all(): RemoteChannel[] {
    return [...this.byId.values()];
  }

  add(standIn: RemoteChannel): number {
    const id = this.nextId;
    this.byId.set(id, standIn);
    if (standIn instanceof RemoteChild) this.children.add(standIn);
    do this.nextId = (this.nextId + 1) | 0;
    while (this.byId.has(this.nextId));
    return id;
  }

  locate(standIn: RemoteChannel): void {
    const { home } = standIn;
    if (home !== undefined) this.byHome.set(keyOf(home.slot, home.generation), standIn);
  }

  remove(standIn: RemoteChannel): void {
    const { home } = standIn;
    this.byId.delete(standIn.id);
    this.children.delete(standIn as RemoteChild);
    if (home !== undefined && this.at(home.slot, home.generation) === standIn)
      this.byHome.delete(keyOf(home.slot, home.generation));
  }

  abandonChildren(): void {
    for (const standIn of this.all()) if (standIn instanceof RemoteChild) standIn.abandon();
  }

  /** Call it before that node hears of a stop here, or it would turn these children away as outsiders. */
  tellOfStops(): void {
    for (const child of this.children) {
      if (child.isWithinStop && this.children.delete(child)) this.outbox.send(child, Op.Stopping);
    }
  }
}

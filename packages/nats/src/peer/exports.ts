import { type Host, IS_EXPORTED } from '#runtime';
import type { Lease } from './lease.js';

/** The leases on this node's channels, by slot, whichever nodes have them. */
export class Exports {
  private readonly bySlot = new Map<number, Set<Lease>>();

  constructor(private readonly host: Host) {}

  /** The mark comes before the lease's first look at the flags, so any later change is announced. */
  add(lease: Lease): void {
    const { slot, generation } = lease.channel;
    this.bySlot.set(slot, (this.bySlot.get(slot) ?? new Set<Lease>()).add(lease));
    // Should the slot change hands just now, its next occupant only announces more than it needs to.
    if (this.host.table.isLive(slot, generation)) this.host.table.mark(slot, IS_EXPORTED);
  }

  remove(lease: Lease): void {
    const { slot } = lease.channel;
    const leases = this.bySlot.get(slot);
    if (leases?.delete(lease) && leases.size === 0) this.bySlot.delete(slot);
  }

  on(slot: number): Lease[] {
    return [...(this.bySlot.get(slot) ?? [])];
  }
}

import { CLOSED, DEAF, Outflow, type Sender } from '#runtime';
import { type Credit, Op } from '../link/frame.js';
import type { Lease } from './lease.js';
import type { Peer } from './peer.js';

/** Tells a stand-in which of its events have arrived, and whether the receiver is full. */
export class Creditor implements Sender {
  private events = 0;
  private weight = 0;
  /** Only while the stand-in takes the receiver to be full. */
  private outflow: Outflow | undefined = undefined;

  constructor(
    private readonly lease: Lease,
    private readonly peer: Peer,
  ) {}

  onEvent(weight: number): void {
    if (this.events++ === 0) this.peer.leases.owe(this);
    this.weight = (this.weight + weight) | 0;
  }

  /** A backlog is told only while it is over the mark: nothing would announce that a smaller one has gone. */
  review(): void {
    const { channel } = this.lease;
    const { table } = channel.host;
    const { slot } = channel;
    const credit: Credit = [this.events, this.weight, table.backlog(slot), table.weight(slot)];
    this.events = this.weight = 0;
    if (table.hasRoom(slot) || channel.flags & (CLOSED | DEAF)) {
      credit[2] = credit[3] = 0;
      this.end();
    } else {
      this.outflow ??= Outflow.of(channel);
      this.outflow.add(this);
      this.outflow.waitForRoom(this);
    }
    this.lease.send(Op.Credit, 0, credit);
  }

  rejectWait(): boolean {
    return false;
  }

  end(): void {
    this.outflow?.remove(this);
    this.outflow = undefined;
  }
}

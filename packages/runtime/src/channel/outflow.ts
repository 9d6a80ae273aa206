import { CLOSED, DEAF, STOPPING } from '../memory/slot.js';
import { Kind } from '../wire/frame.js';
import type { Attachment } from './attachment.js';
import type { ChannelHandle } from './channel.js';

/** An attachment or a `ready()` that depends on the state of a channel. */
export interface Sender {
  /** The channel may have room, or take no more. If it is still full, wait again. */
  review(): void;
  /** The receiver is about to be stopped: send now what counts as queued already. */
  flush?(): void;
  onThreadDeath?(): void;
  /** Returns whether there was a promise to reject. */
  rejectWait(error: unknown): boolean;
}

/** What one thread has attached to one channel, and who on it waits for room. It asks the host once for all. */
export class Outflow {
  private readonly senders = new Set<Sender>();
  private waiting: Set<Sender> | undefined = undefined;
  /** The flags that every waiting sender has been reviewed against. */
  private flagsSeen = 0;
  private bySource: Map<unknown, Attachment[]> | undefined = undefined;

  private constructor(private readonly channel: ChannelHandle) {}

  static of(channel: ChannelHandle): Outflow {
    const { outflows } = channel.host;
    const known = outflows.get(channel.slot);
    if (known?.channel.generation === channel.generation) return known;
    const outflow = new Outflow(channel);
    // Of two generations, one has ended; it must not take the other's place, and its senders must hear of it.
    const [live, ended] = channel.flags & CLOSED && known ? [known, outflow] : [outflow, known];
    outflows.set(channel.slot, live);
    if (ended) channel.host.pump.schedule({ isQueued: false, turn: () => ended.nudge() });
    return outflow;
  }

  add(sender: Sender): void {
    this.senders.add(sender);
  }

  remove(sender: Sender): void {
    this.senders.delete(sender);
    this.waiting?.delete(sender);
    const { host, slot } = this.channel;
    if (this.senders.size === 0 && host.outflows.get(slot) === this) host.outflows.set(slot, undefined);
  }

  /** The live attachments of one reactive. */
  attachmentsOf(source: unknown): readonly Attachment[] {
    return this.bySource?.get(source) ?? [];
  }

  setAttachmentsOf(source: unknown, attachments: Attachment[]): void {
    this.bySource ??= new Map();
    if (attachments.length > 0) this.bySource.set(source, attachments);
    else this.bySource.delete(source);
  }

  waitForRoom(sender: Sender): void {
    if (this.waiting === undefined) {
      this.waiting = new Set();
      const { host, slot, generation } = this.channel;
      const isAsked = host.signalHost(Kind.WantRoom, slot, generation, this.flagsSeen);
      if (!isAsked) host.signal(host.id, Kind.Nudge, slot, generation, 0);
    }
    this.waiting.add(sender);
  }

  nudge(): void {
    this.flagsSeen = this.channel.flags;
    const affected = this.flagsSeen & (CLOSED | DEAF | STOPPING) ? this.senders : this.waiting;
    this.waiting = undefined;
    for (const sender of [...(affected ?? [])]) if (this.senders.has(sender)) sender.review();
  }

  /** The channel's host may be the one that died. */
  onThreadDeath(): void {
    for (const sender of this.senders) sender.onThreadDeath?.();
    this.nudge();
  }

  flush(): void {
    for (const sender of [...this.senders]) sender.flush?.();
  }

  rejectWaits(error: unknown): number {
    return [...this.senders].filter((sender) => sender.rejectWait(error)).length;
  }
}

import { isWithin } from '../memory/ancestry.js';
import { DEAF, IS_RESTARTABLE, MOVING, SEALED, SOURCES, STATUS, STOPPING, UNTOLD } from '../memory/slot.js';
import type { Host } from '../thread/host.js';
import type { Owner } from '../thread/owner.js';
import { Kind } from '../wire/frame.js';
import type { ChannelHandle } from './channel.js';
import { pass } from './send.js';

/**
 * Counts a source through the gate and tells the channel's host, thread `to`. `holder` is the thread that will end
 * it, perhaps with `QUIET`. Returns 0, or the flags that barred it.
 */
export function openSource(channel: ChannelHandle, owner: Owner, excused: number, to: number, holder: number): number {
  const wire = channel.host.wireTo(to);
  const barred = pass(channel, owner, SOURCES, excused, to, wire);
  if (barred === 0) wire.signal(Kind.Open, channel.slot, channel.generation, holder);
  return barred;
}

/** A source that a channel's host has counted, and waits for exactly one `End` of. */
export class OpenSource {
  private isUntold = false;

  constructor(
    private readonly host: Host,
    readonly slot: number,
    readonly generation: number,
    /** The thread that counted it. */
    private reader: number,
    private opener: number,
    /** `QUIET`, or 0. */
    readonly quiet: number,
  ) {}

  /** Opens one that this thread will end itself. Returns the flags that barred it, if any did. */
  static open(channel: ChannelHandle, owner: Owner, quiet: number): OpenSource | number {
    const { host, slot, generation } = channel;
    for (;;) {
      const known = host.table.hostOf(slot, generation);
      const to = known < 0 ? host.id : known;
      const barred = openSource(channel, owner, 0, to, host.id | quiet);
      if (barred === 0) return new OpenSource(host, slot, generation, to, host.id, quiet).noteIfUntold(owner);
      // The scheduler gives a channel its new host in a few instructions.
      if (barred !== MOVING) return barred;
    }
  }

  isTo(channel: ChannelHandle): boolean {
    return this.slot === channel.slot && this.generation === channel.generation;
  }

  fault(error: unknown): void {
    const { host, slot, generation } = this;
    const to = host.table.hostOf(slot, generation);
    if (to >= 0) host.post(to, Kind.Fault, slot, generation, 0, host.sendable(error));
  }

  end(): void {
    const { host, slot, generation } = this;
    if (!host.table.isLive(slot, generation)) return;
    if (this.isUntold) host.table.words[slot + UNTOLD]--;

    host.signal(this.reader, Kind.End, slot, generation, this.opener | this.quiet);
  }

  /** If the thread that counted it has died and the isolate lives on, has the new host count it. */
  reopenIfMoved(): void {
    const { host, slot, generation } = this;
    while (host.deadThreads.has(this.reader)) {
      const to = host.table.hostOf(slot, generation);
      if (to < 0 || host.deadThreads.has(to)) return;
      const wire = host.wireTo(to);
      const barred = host.turnstile.pass(slot, generation, SOURCES, SEALED | STOPPING | DEAF, to, wire.sent);
      if (barred & MOVING) continue;
      if (barred !== 0) return;
      wire.signal(Kind.Open, slot, generation, host.id | this.quiet);
      this.reader = to;
      this.opener = host.id;
    }
  }

  /** If this thread dies, a receiver on it may come back, and no other thread knows that this source was open. */
  private noteIfUntold({ channel: sender }: Owner): this {
    const { table, id } = this.host;
    if (this.reader !== id || this.quiet || !(table.words[this.slot + STATUS] & IS_RESTARTABLE)) return this;
    if (sender !== undefined && isWithin(table, sender, this)) return this;
    this.isUntold = true;
    table.words[this.slot + UNTOLD]++;
    return this;
  }
}

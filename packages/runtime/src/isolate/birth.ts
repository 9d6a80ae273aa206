import type { ChannelHandle } from '../channel/channel.js';
import { OpenSource, openSource } from '../channel/open-source.js';
import { QUIET } from '../channel/sources.js';
import { stageForNode } from '../cluster/departure.js';
import { MOVING } from '../memory/slot.js';
import type { Host } from '../thread/host.js';
import type { Owner } from '../thread/owner.js';
import { type Birth, Kind, type RemoteBirth } from '../wire/frame.js';
import type { Wire } from '../wire/network.js';

/** How the channels in an isolate's arguments are held open for its setup. */

/** Returns the channels that are in it. */
export function stageBirth(host: Host, wire: Wire, birth: Birth | RemoteBirth): ChannelHandle[] {
  const { handles, loopback } = host;
  const outer = handles.channelsMet;
  const channels: ChannelHandle[] = [];
  handles.channelsMet = channels;
  try {
    if (!Array.isArray(birth)) stageForNode(host, wire, birth);
    else if (wire === loopback) loopback.stageList(birth);
    else wire.stage(birth);
    return channels;
  } finally {
    handles.channelsMet = outer;
  }
}

/**
 * Opens a source on each channel for the isolate on thread `to`, and tells that thread. The next frame on `wire`
 * that has a value, which may be staged already, must be the one that takes the holds over.
 */
export function holdOpen(
  owner: Owner,
  channels: readonly ChannelHandle[],
  excused: number,
  to: number,
  wire: Wire,
  quiet: number,
): void {
  const { table } = owner.host;
  for (const channel of channels) {
    for (let barred = MOVING; barred === MOVING; ) {
      const reader = table.hostOf(channel.slot, channel.generation);
      if (reader < 0) break;
      barred = openSource(channel, owner, excused, reader, to | quiet);
      if (barred === 0) wire.signal(Kind.Held, reader | quiet, channel.slot, channel.generation);
    }
  }
}

/** The holds that have come from each thread, until the frame that says whose they are. */
export class ArrivingHolds {
  private readonly byThread = new Map<number, OpenSource[] | undefined>();

  constructor(private readonly host: Host) {}

  add(from: number, reader: number, slot: number, generation: number): void {
    this.host.table.reach(slot);
    const hold = new OpenSource(this.host, slot, generation, reader & ~QUIET, from, reader & QUIET);
    const holds = this.byThread.get(from);
    if (holds) holds.push(hold);
    else this.byThread.set(from, [hold]);
  }

  /** Their receivers cut them short themselves, as they do all that a dead thread opened. */
  forget(from: number): void {
    this.byThread.delete(from);
  }

  take(from: number): OpenSource[] | undefined {
    const holds = this.byThread.get(from);
    if (holds === undefined) return undefined;
    // Not deleted: a Map that is added to and deleted from all the time keeps rebuilding itself.
    this.byThread.set(from, undefined);
    for (const hold of holds) hold.reopenIfMoved();
    return holds;
  }
}

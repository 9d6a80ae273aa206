import { MOVING, SEALED } from '../memory/slot.js';
import type { Owner } from '../thread/owner.js';
import type { ChannelHandle } from './channel.js';
import { OpenSource } from './open-source.js';
import { Outflow, type Sender } from './outflow.js';
import { barring, HAS_ROOM, IS_FULL, offer } from './send.js';
import { QUIET } from './sources.js';
import type { Target } from './target.js';

interface Lane {
  readonly channel: ChannelHandle;
  readonly opened: OpenSource;
  readonly outflow: Outflow;
}

/** One source as the channels of a target have counted it. Only a pool has more than one. */
export class Lanes {
  private constructor(
    readonly target: Target,
    private readonly owner: Owner,
    /** By the index of their channels, with gaps for those that take no more. */
    private readonly lanes: (Lane | undefined)[],
    readonly first: Lane,
  ) {}

  /** If no channel takes the source, returns the flags that barred it. */
  static open(target: Target, owner: Owner): Lanes | number {
    let barred = 0;
    const lanes = target.channels.map((channel) => {
      const opened = OpenSource.open(channel, owner, owner.isKept(channel) ? QUIET : 0);
      if (typeof opened !== 'number') return { channel, opened, outflow: Outflow.of(channel) };
      barred |= opened;
      return undefined;
    });
    const first = lanes.find((lane) => lane !== undefined);
    return first === undefined ? barred : new Lanes(target, owner, lanes, first);
  }

  join(sender: Sender): void {
    for (const lane of this.lanes) lane?.outflow.add(sender);
  }

  /** Returns `HAS_ROOM`, or something else if the sender should `review`. */
  offer(event: unknown): number {
    const { lanes, owner } = this;
    const { chooser } = this.target;
    if (lanes.length === 1) return offer(this.first.channel, owner, event, SEALED);
    if (chooser !== undefined) {
      const lane = lanes[chooser.choose()] ?? this.spare();
      return offer(lane.channel, owner, event, SEALED);
    }
    let outcome = HAS_ROOM;
    for (const lane of lanes) if (lane && offer(lane.channel, owner, event, SEALED) !== HAS_ROOM) outcome = IS_FULL;
    return outcome;
  }

  /** Leaves the channels that take no more, with `refusal` as their error. Returns whether any is left. */
  prune(sender: Sender, refusal: () => unknown): boolean {
    const { lanes } = this;
    lanes.forEach((lane, index) => {
      if (lane === undefined || barring(lane.channel, this.owner, SEALED | MOVING) === 0) return;
      lanes[index] = undefined;
      lane.opened.fault(this.errorFor(refusal()));
      leave(lane, sender);
    });
    return lanes.some((lane) => lane !== undefined);
  }

  /** If there is no room, has `sender` reviewed when there may be. */
  hasRoomElseWait(sender: Sender): boolean {
    const open = this.lanes.filter((lane) => lane !== undefined);
    const full = open.filter(({ channel }) => !channel.host.table.hasRoom(channel.slot));
    if (full.length === 0 || (this.target.chooser?.avoidsFull && full.length < open.length)) return true;
    for (const lane of full) lane.outflow.waitForRoom(sender);
    return false;
  }

  fault(error: unknown): void {
    for (const lane of this.lanes) lane?.opened.fault(this.errorFor(error));
  }

  end(sender: Sender): void {
    for (const lane of this.lanes) if (lane) leave(lane, sender);
  }

  reopenIfMoved(): void {
    for (const lane of this.lanes) lane?.opened.reopenIfMoved();
  }

  /** For when the chooser picks a channel that this source has left, or never had. */
  private spare(): Lane {
    const open = this.lanes.filter((lane) => lane !== undefined);
    return open.find(({ channel }) => channel.host.table.hasRoom(channel.slot)) ?? open[0] ?? this.first;
  }

  private errorFor(error: unknown): unknown {
    const { projectError } = this.target;
    return projectError ? projectError(this.owner.host.sendable(error)) : error;
  }
}

function leave(lane: Lane, sender: Sender): void {
  lane.opened.end();
  lane.outflow.remove(sender);
}

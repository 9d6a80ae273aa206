import type { ChannelHandle } from '../channel/channel.js';
import { OpenSource } from '../channel/open-source.js';
import { QUIET } from '../channel/sources.js';
import { cutFor } from '../errors.js';
import { holdOpen } from '../isolate/birth.js';
import type { Watch } from '../isolate/watch.js';
import { DEFAULT_STOP_TIMEOUT } from '../limits.js';
import { isFromEarlierRun } from '../memory/ancestry.js';
import { MAIN } from '../memory/directory.js';
import { SEALED, STOPPING } from '../memory/slot.js';
import type { Timer } from '../thread/clock.js';
import type { Owner } from '../thread/owner.js';
import { type Birth, type Downfall, Kind, type Obituary } from '../wire/frame.js';
import type { Group } from './group.js';

/**
 * An isolate that restarts, as its parent's thread sees it. The parent decides and keeps the arguments, because it
 * is the one that outlives the isolate's thread. It also keeps the channels in those arguments open, between runs too.
 */
export class Ward {
  /** `recycling`: told to end its run, because another member of its group failed. */
  state: 'up' | 'recycling' | 'down' | 'given-up' = 'up';
  /** The failure that spent the budget. It is reported with the exit. */
  private lastFailure: Downfall | undefined = undefined;
  private patience: Timer | undefined = undefined;
  private readonly kept = new Map<ChannelHandle, OpenSource>();

  constructor(
    private readonly parent: Owner,
    readonly watch: Watch,
    private readonly birth: Birth,
    private readonly group: Group,
  ) {
    group.add(this);
  }

  /** The channels that are still open, which are then held for each run. */
  keep(channels: readonly ChannelHandle[]): ChannelHandle[] {
    for (const channel of channels) {
      const source = OpenSource.open(channel, this.parent, 0);
      if (typeof source === 'number') continue;
      this.kept.set(channel, source);
      this.parent.onKept(channel, 1);
    }
    return [...this.kept.keys()];
  }

  /** Its run has ended, and it waits to be told what comes next. */
  onDown({ exit, wasObserved }: Downfall): void {
    const { state } = this;
    if (state === 'down' || state === 'given-up') return;
    this.state = 'down';
    this.patience?.cancel();
    const error = exit.reason === 'failed' ? exit.error : undefined;
    if (state === 'recycling') this.group.restartIfDue();
    else if (!this.group.onFailure(this, error)) {
      this.lastFailure = { exit, wasObserved };
      return;
    }
    if (exit.reason === 'failed') this.watch.report(error, wasObserved);
  }

  /** Its thread has died, and its mailbox is on `thread` now. */
  onMoved(thread: number, error: unknown): void {
    const { host, slot, generation } = this.watch.channel;
    const [, module, definition, name, settings] = this.birth;
    const birth: Birth = [undefined, module, definition, name, settings && { ...settings, startsDown: true }];
    host.post(thread, Kind.Spawn, slot, generation, this.watch.expectExitFrom(thread), birth);
    this.watch.parent?.drain?.onMoved(this.watch);
    if (this.state === 'given-up') {
      this.state = 'down';
      this.group.restartIfDue();
    } else this.onDown({ exit: { reason: 'failed', error }, wasObserved: false });
  }

  recycle(): void {
    if (this.state !== 'up') return;
    this.state = 'recycling';
    this.watch.signal(Kind.Recycle);
    this.endThreadIfBlocked(DEFAULT_STOP_TIMEOUT);
  }

  rerun(): void {
    if (this.state !== 'down') return;
    this.state = 'up';
    this.send(Kind.Rerun, this.birth[0], QUIET);
  }

  /** The isolate itself tells its channels, so that the error comes behind its last events. */
  giveUp(error: unknown): void {
    if (this.state !== 'down') return;
    this.state = 'given-up';
    this.send(Kind.GiveUp, error, 0);
  }

  onExit({ exit, wasDown, wasGivenUp }: Obituary): void {
    const { host, name } = this.watch.channel;
    const { lastFailure, parent } = this;
    this.patience?.cancel();
    // A stop or a kill has overtaken the order to give up.
    if (lastFailure?.exit.reason === 'failed' && exit.reason !== 'failed')
      this.watch.report(lastFailure.exit.error, lastFailure.wasObserved);
    const isWhole = exit.reason === 'completed' || (exit.reason === 'stopped' && !wasDown);
    for (const [channel, source] of this.kept) {
      const own = parent.channel;
      const isOfEndedRun =
        own && ((parent.standing === 'ended' && source.isTo(own)) || isFromEarlierRun(host.table, own, source));
      if (!isWhole && !wasGivenUp && !isOfEndedRun) source.fault(cutFor(name, exit, host.directory.isShuttingDown));
      source.end();
      this.parent.onKept(channel, -1);
    }
    this.group.remove(this);
  }

  reopenIfMoved(): void {
    for (const source of this.kept.values()) source.reopenIfMoved();
  }

  /** The whole group waits for this member, which cannot end its run while its thread is blocked. */
  private endThreadIfBlocked(delay: number): void {
    const { host, slot, generation } = this.watch.channel;
    this.patience = host.clock.after(delay, () => {
      host.signal(MAIN, Kind.Stuck, slot, generation, 0);
      this.endThreadIfBlocked(delay);
    });
    this.patience.keepAlive(false);
  }

  private send(kind: Kind, value: unknown, quiet: number): void {
    const { host, slot, generation } = this.watch.channel;
    const to = host.table.hostOf(slot, generation);
    if (to < 0) return;
    const wire = host.wireTo(to);
    holdOpen(this.parent, [...this.kept.keys()], SEALED | STOPPING, to, wire, quiet);
    host.post(to, kind, slot, generation, 0, value);
  }
}

import type { ChannelHandle } from '../channel/channel.js';
import type { Host } from '../thread/host.js';
import type { Watch } from './watch.js';

/** A child that has exited this soon after its spawn would have spent most of its life crossing threads. */
const SHORT_LIFE = 1;
const SHORT_LIVES_TO_TRUST = 8;
/** For each thread, this many of a burst are dealt out one by one, so that a few workers are spread evenly. */
const DEALT_SINGLY = 8;
/** Recursive spawns after which a thread stops sharing with threads that have work. */
const TREE_SIZE = 32;

const resolved = Promise.resolve();

/** What one thread knows of the isolates of one definition that it has spawned. */
export class Habits {
  shortLives = 0;
  recursions = 0;
  /** When the child that is being timed was spawned; 0 if none is. */
  timedSince = 0;

  /** `label` is the number by which the scheduler knows the definition's name. */
  constructor(readonly label: number) {}
}

/**
 * Picks a pool thread. A hop between threads costs several local ones, but only spreading uses the cores:
 *
 * - Children stay with their parent if their kind has been short-lived.
 * - A tree of one definition spreads until every thread has work, and then each branch stays where it is.
 * - Anything else is dealt out in turn. A long burst is dealt in runs, as neighbours in it tend to talk to each other;
 *   in longer runs if it is a chain, where they certainly do.
 */
export class Placer {
  private burst: Habits | undefined = undefined;
  private dealt = 0;
  private place = 0;
  private runLeft = 0;
  private runLength = 1;
  private runs = 0;
  /** How many in a row were each given the channel of the one before. */
  private chain = 0;
  private lastSlot = 0;

  constructor(private readonly host: Host) {}

  choose(habits: Habits, isRecursive: boolean): number {
    const { host } = this;
    const { directory } = host;
    if (habits !== this.burst) this.beginBurst(habits);
    if (host.place >= 0) {
      if (habits.shortLives >= SHORT_LIVES_TO_TRUST && !isRecursive && this.dealt++ < DEALT_SINGLY) return host.id;
      if (isRecursive && ++habits.recursions > TREE_SIZE) {
        this.place = (this.place + 1) % directory.poolSize;
        return directory.isBusy(this.place) ? host.id : directory.poolThread(this.place);
      }
    }
    if (this.runLeft-- <= 0) this.beginRun();
    this.dealt++;
    return directory.poolThread(this.place);
  }

  /** Notes whether it was given its elder's channel, and times one child of a kind at a time. */
  onSpawned(habits: Habits, child: Watch, channels: readonly ChannelHandle[]): void {
    this.chain = channels.length > 0 && channels.some(({ slot }) => slot === this.lastSlot) ? this.chain + 1 : 0;
    this.lastSlot = child.channel.slot;
    const { clock, place } = this.host;
    if (place < 0 || habits.timedSince !== 0 || habits.recursions > 0) return;
    const since = clock.now() + Number.MIN_VALUE;
    habits.timedSince = since;
    child.more().onEnded = () => {
      if (habits.timedSince !== since) return;
      habits.timedSince = 0;
      habits.shortLives =
        clock.now() - since < SHORT_LIFE
          ? Math.min(habits.shortLives + 1, 2 * SHORT_LIVES_TO_TRUST)
          : habits.shortLives >> 1;
    };
  }

  private beginBurst(habits: Habits): void {
    if (this.burst === undefined) resolved.then(this.endBurst);
    this.burst = habits;
    this.dealt = this.runLeft = this.runs = 0;
    if (habits.timedSince === 0 || this.host.clock.now() - habits.timedSince < SHORT_LIFE) return;
    habits.timedSince = 0;
    habits.shortLives >>= 1;
  }

  private readonly endBurst = (): void => {
    this.burst = undefined;
  };

  /** Every thread gets a run of one length before the length grows, so that their shares stay level. */
  private beginRun(): void {
    const { directory } = this.host;
    const { poolSize } = directory;
    if (this.runs++ % poolSize === 0) {
      if (this.chain >= poolSize) this.runLength = this.dealt;
      else this.runLength = this.dealt < DEALT_SINGLY * poolSize ? 1 : Math.floor(this.dealt / (2 * poolSize));
    }
    this.place = this.runLength === 1 ? directory.nextPlace() : (this.place + 1) % poolSize;
    this.runLeft = this.runLength - 1;
  }
}

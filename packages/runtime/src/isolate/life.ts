import { type Emitter, type EventStream, emitter } from 'skerry/reactive';
import { Feed, type FeedHooks, isFedBy } from '#reactive';
import type { Isolate } from '../api/isolate.js';
import type { Exit } from '../api/ref.js';
import { isThenable } from '../call/answer.js';
import type { IncomingCall } from '../call/incoming.js';
import type { ChannelHandle } from '../channel/channel.js';
import { Queue } from '../collections/queue.js';
import { cutReasonOf } from '../errors.js';
import { SEALED } from '../shared/slot.js';
import { Kind } from '../wire/frame.js';
import { Actor } from './actor.js';
import type { Setup } from './definition.js';
import type { Epilogue } from './ending.js';
import { Self } from './self.js';
import { canStep } from './turn.js';
import type { Watch } from './watch.js';

export type Stage = 'started' | 'idle' | 'stopping';

export interface Handler {
  readonly onEvent: (event: unknown) => unknown;
  readonly onError: ((error: unknown) => void) | undefined;
  next: Handler | undefined;
}

/** A channel from the arguments, held open until setup ends. */
interface Hold {
  readonly slot: number;
  readonly generation: number;
  readonly opener: number;
}

/** A reply or exit that came behind `after` entries of the mailbox. */
interface Deferred {
  readonly after: number;
  readonly settle: () => void;
}

/** What few isolates use, kept apart so that the others stay small. */
class Extras {
  controller: AbortController | undefined = undefined;
  stages: Emitter<Stage> | undefined = undefined;
  hooks: ((exit: Exit) => unknown)[] | undefined = undefined;
  deferred: Queue<Deferred> | undefined = undefined;
  /** The errors that came from its sources, as opposed to those that its own operators threw. */
  faults: WeakSet<object> | undefined = undefined;
  lastFault: unknown = undefined;
}

/** One run of an isolate's setup, and all that it made. */
export class Life extends Actor implements FeedHooks {
  /** `listening`: an async setup that has waited on `events`, and so counts as ready. */
  phase: 'waiting' | 'setup' | 'listening' | 'running' = 'waiting';
  /** `cut`: a source was cut short by a stop, so `events` must not end as if it were whole. */
  intake: 'open' | 'cut' | 'ending' | 'ended' = 'open';
  /** How it is to end. Its next turn sees to that, so that an ending never happens inside its own code. */
  verdict: Exit | undefined = undefined;
  api: unknown = undefined;
  handler: Handler | undefined = undefined;
  feed: Feed<unknown> | undefined = undefined;
  currentCall: IncomingCall | undefined = undefined;
  /** Async handlers and calls that have not settled. */
  underWay = 0;
  /** Streams that it attached and whose channels are full. */
  stalls = 0;
  /** It waits for a trip round the event loop, in which a reader may come back or finish. */
  isPausing = false;
  /** It has handled something since it last said `idle`. */
  hasWorked = false;
  areChildrenSealed = false;
  epilogue: Epilogue | undefined = undefined;
  extras: Extras | undefined = undefined;
  private holds: Hold[] | undefined = undefined;

  get isWaiting(): boolean {
    return this.underWay > 0 || this.phase !== 'running';
  }

  get hasReader(): boolean {
    return this.handler !== undefined || this.feed?.isWired === true;
  }

  override get hasStreamReader(): boolean {
    return this.feed?.isWired === true || super.hasStreamReader;
  }

  get signal(): AbortSignal {
    const extras = this.more();
    extras.controller ??= new AbortController();
    if (this.standing === 'ended') extras.controller.abort();
    return extras.controller.signal;
  }

  get lifecycle(): EventStream<Stage> {
    const extras = this.more();
    extras.stages ??= emitter();
    return extras.stages;
  }

  /** In its own context. */
  begin(setup: Setup, args: unknown): void {
    this.phase = 'setup';
    try {
      const result = setup(new Self(this) as unknown as Isolate<unknown>, args);
      if (!isThenable(result)) this.onSetUp(result);
      else {
        Promise.resolve(result).then(
          (api) => this.onSetUp(api),
          (error) => this.onSetupError(error),
        );
      }
    } catch (error) {
      this.onSetupError(error);
    }
  }

  becomeReady(phase: 'listening' | 'running'): void {
    const wasReady = this.phase === 'listening';
    this.phase = phase;
    if (wasReady) return;
    this.announce('started');
    if (this.verdict === undefined) this.cell.onReady();
  }

  announce(stage: Stage): void {
    const stages = this.extras?.stages;
    if (stages !== undefined) this.guard(() => stages.emit(stage));
  }

  wake(): void {
    this.host.pump.schedule(this.cell);
  }

  wakeWhen(isOver: () => boolean): void {
    this.host.pump.wakeWhen(this, () => this.standing === 'ended' || isOver());
  }

  /** Takes nothing more until the microtasks that are due have run. */
  pause(): void {
    if (this.isPausing) return;
    this.isPausing = true;
    this.host.pump.later(() => {
      this.isPausing = false;
      this.wake();
    });
  }

  openFeed(): Feed<unknown> {
    if (this.feed === undefined) {
      this.feed = new Feed(this);
      if (this.intake === 'ending' || this.intake === 'ended') this.feed.finish();
    }
    return this.feed;
  }

  onDemand(isLeaving: boolean): void {
    if (this.hasReader) this.cell.mailbox.reclaim();
    // A reader that follows at once, as in two `take`s in a row, finds the channel as it was.
    else if (isLeaving) this.host.pump.later(() => this.abandonIfUnread());
    this.wake();
  }

  addHandler(onEvent: Handler['onEvent'], onError: Handler['onError']): void {
    const added: Handler = { onEvent, onError, next: undefined };
    let last = this.handler;
    while (last?.next) last = last.next;
    if (last) last.next = added;
    else this.handler = added;
    this.onDemand(false);
  }

  addHook(hook: (exit: Exit) => unknown): void {
    const extras = this.more();
    extras.hooks ??= [];
    extras.hooks.push(hook);
    // A setup that was still running when the isolate ended must get its clean-up all the same.
    this.epilogue?.runLateHooks();
  }

  addHold(slot: number, generation: number, opener: number): void {
    this.holds ??= [];
    this.holds.push({ slot, generation, opener });
  }

  /** With `cut`, their receivers learn that this isolate's share is missing. */
  releaseHolds(cut?: () => unknown): void {
    const { host, holds } = this;
    this.holds = undefined;
    for (const { slot, generation, opener } of holds ?? []) {
      const to = host.table.hostOf(slot, generation);
      if (to < 0) continue;
      if (cut) host.post(to, Kind.Fault, slot, generation, 0, host.sendable(cut()));
      host.signal(to, Kind.End, slot, generation, opener);
    }
  }

  override excuses(channel: ChannelHandle, flags: number): number {
    const isHeld =
      flags & SEALED &&
      this.holds?.some((hold) => hold.slot === channel.slot && hold.generation === channel.generation);
    return (isHeld ? SEALED : 0) | super.excuses(channel, flags);
  }

  override adopt(child: Watch): void {
    super.adopt(child);
    this.areChildrenSealed = false;
    if (this.intake === 'ended') this.wake();
  }

  override stall(change: 1 | -1): void {
    this.stalls += change;
    if (this.stalls === 0) this.wake();
  }

  override reads(stream: EventStream<unknown>): boolean {
    return (this.feed !== undefined && isFedBy(stream, this.feed)) || super.reads(stream);
  }

  override inOrder<Argument>(settle: (argument: Argument) => void, argument: Argument): void {
    const { mailbox } = this.cell;
    if (this.standing === 'ended' || (!this.extras?.deferred && (mailbox.isEmpty || !canStep(this)))) {
      settle(argument);
      return;
    }
    const extras = this.more();
    extras.deferred ??= new Queue();
    extras.deferred.push({ after: mailbox.queued, settle: () => settle(argument) });
    this.wake();
  }

  /** Settles the replies whose turn has come; all of them, if the events ahead of them have to wait. */
  settleDeferred(areAllDue: boolean): void {
    const { extras } = this;
    const deferred = extras?.deferred;
    if (extras === undefined || deferred === undefined) return;
    const { taken } = this.cell.mailbox;
    while (deferred.length > 0 && (areAllDue || ((deferred.peek().after - taken) | 0) <= 0)) deferred.shift().settle();
    if (deferred.length === 0) extras.deferred = undefined;
  }

  override noteFault(error: unknown): void {
    const extras = this.more();
    extras.lastFault = error;
    extras.faults ??= new WeakSet();
    if (typeof error === 'object' && error !== null) extras.faults.add(error);
  }

  override owns(error: unknown, stream: EventStream<unknown>): boolean {
    const { extras } = this;
    const isForeign = extras?.faults && (extras.lastFault === error || extras.faults.has(error as object));
    return !isForeign && this.reads(stream);
  }

  /** Is this the echo of a stop that takes this isolate too? */
  isExpectedCut(error: unknown): boolean {
    const reason = cutReasonOf(error);
    if (reason === undefined || reason === 'failed') return false;
    const { slot, generation } = this.cell.mailbox;
    return this.host.directory.isShuttingDown || this.host.table.isWithinStop(slot, generation);
  }

  protected onFailure(error: unknown): void {
    if (this.isExpectedCut(error)) return;
    this.verdict ??= { reason: 'failed', error };
    this.wake();
  }

  private onSetUp(api: unknown): void {
    if (this.standing === 'ended' || this.verdict !== undefined) return;
    this.api = api;
    this.releaseHolds();
    // With no methods, nothing is left that could read on from where the setup stopped.
    if (this.phase === 'listening' && api === undefined) this.onDemand(true);
    this.becomeReady('running');
    this.wake();
  }

  private onSetupError(error: unknown): void {
    if (this.standing !== 'ended' && this.isExpectedCut(error)) this.verdict ??= { reason: 'stopped' };
    this.fail(error);
    this.wake();
  }

  private abandonIfUnread(): void {
    if (this.hasReader || this.standing === 'ended') return;
    this.cell.mailbox.abandon();
    this.wake();
  }

  private more(): Extras {
    this.extras ??= new Extras();
    return this.extras;
  }
}

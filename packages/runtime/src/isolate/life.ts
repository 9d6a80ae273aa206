import { type EventStream, emitter } from 'skerry/reactive';
import { Feed, type FeedHooks, isFedBy } from '#reactive';
import type { Isolate } from '../api/isolate.js';
import type { Exit } from '../api/ref.js';
import { answerObservers, isThenable } from '../call/answer.js';
import { Sessions } from '../call/sessions.js';
import type { ChannelHandle } from '../channel/channel.js';
import type { OpenSource } from '../channel/open-source.js';
import { cutReasonOf, explainAddon } from '../errors.js';
import { isWithinStop } from '../memory/ancestry.js';
import { SEALED } from '../memory/slot.js';
import { type Owner, runningOwner } from '../thread/owner.js';
import { Actor, type Cut } from './actor.js';
import { Deferred } from './deferred.js';
import type { Setup } from './definition.js';
import { Extras, type Handler, NO_EXTRAS, type Stage } from './extras.js';
import { announceReady } from './mourners.js';
import { Self } from './self.js';
import { canStep } from './turn.js';
import type { Watch } from './watch.js';

/** One run of an isolate's setup, and all that it made. */
export class Life extends Actor implements FeedHooks {
  /** `listening`: an async setup that has waited on `events`, and so counts as ready. */
  phase: 'waiting' | 'setup' | 'listening' | 'running' = 'waiting';
  /** `cut`: a source was cut short by a stop, so `events` must not end as if it were whole. */
  intake: 'open' | 'cut' | 'ending' | 'ended' = 'open';
  /** How it is to end. Its next turn sees to that, so that an ending never happens inside its own code. */
  verdict: Exit | undefined = undefined;
  api: unknown = undefined;
  /** The first handler, which is nearly always the only one. */
  onEvent: Handler['onEvent'] | undefined = undefined;
  feed: Feed<unknown> | undefined = undefined;
  currentCall: { readonly signal: AbortSignal } | undefined = undefined;
  /** Async handlers and calls that have not settled. */
  underWay = 0;
  /** It has called `stop`, and may yet end without the whole procedure. */
  ownStop: 'asked' | 'lingering' | undefined = undefined;
  extras: Readonly<Extras> = NO_EXTRAS;
  /** The channels in its arguments, held open until setup ends. */
  private holds: OpenSource[] | undefined = undefined;

  get isWaiting(): boolean {
    return this.underWay > 0 || this.phase !== 'running';
  }

  get hasReader(): boolean {
    return this.onEvent !== undefined || this.feed?.isWired === true;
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

  get sessions(): Sessions {
    const extras = this.more();
    extras.sessions ??= new Sessions(this);
    return extras.sessions;
  }

  /** Is it streaming a reply, or feeding a mirror? */
  get isObserved(): boolean {
    for (const attachment of this.attachments ?? []) if (attachment.isMirror) return true;
    return this.extras.sessions?.isEmpty === false;
  }

  get failures(): EventStream<unknown> {
    const extras = this.more();
    extras.failures ??= emitter();
    return extras.failures;
  }

  /** A hook outlives the run, and may need an inbox to hand its state over. */
  override get acting(): Owner {
    return this.extras.epilogue !== undefined && this.extras.epilogue === runningOwner() ? this.extras.epilogue : this;
  }

  override get isFailing(): boolean {
    return this.verdict !== undefined && this.standing !== 'ended';
  }

  override get resumes(): boolean {
    return this.cell.settings.onFailure === 'resume' && (this.phase === 'running' || this.phase === 'listening');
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
    if (this.cell.extras.wasDown) this.cell.more().wasDown = false;
    this.announce('started');
    if (this.verdict === undefined) announceReady(this.cell);
  }

  announce(stage: Stage): void {
    const stages = this.extras.stages;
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
    if (this.extras.isPausing) return;
    this.more().isPausing = true;
    this.host.pump.later(() => {
      this.more().isPausing = false;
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
    const first = this.onEvent;
    if (first !== undefined || onError !== undefined) {
      const earlier = this.extras.handlers ?? (first ? [{ onEvent: first, onError: undefined }] : []);
      this.more().handlers = [...earlier, { onEvent, onError }];
    }
    this.onEvent ??= onEvent;
    this.onDemand(false);
  }

  addHook(hook: (exit: Exit) => unknown): void {
    const extras = this.more();
    extras.hooks ??= [];
    extras.hooks.push(hook);
    // A setup that was still running when the isolate ended must get its clean-up all the same.
    this.extras.epilogue?.runLateHooks();
  }

  takeHolds(holds: OpenSource[] | undefined): void {
    this.holds = holds;
    if (holds?.[0].quiet) this.more().kept = holds;
  }

  /** With `cut`, their receivers learn that this isolate's share is missing. */
  releaseHolds(cut?: Cut): void {
    const { holds } = this;
    if (holds === undefined) return;
    this.holds = undefined;
    for (const hold of holds) {
      const error = cut?.(hold);
      if (error !== undefined) hold.fault(error);
      hold.end();
    }
  }

  reopenHolds(): void {
    for (const hold of this.holds ?? []) hold.reopenIfMoved();
  }

  /** Nothing waits for its code any more. */
  release(): void {
    this.extras.epilogue?.close();
    this.releaseTimers();
  }

  override excuses(channel: ChannelHandle, flags: number): number {
    const isHeld = flags & SEALED && this.holds?.some((hold) => hold.isTo(channel));
    return (isHeld ? SEALED : 0) | super.excuses(channel, flags);
  }

  override isKept(channel: ChannelHandle): boolean {
    return this.extras.kept?.some((hold) => hold.isTo(channel)) ?? false;
  }

  override onKept({ slot, generation }: ChannelHandle, change: 1 | -1): void {
    const { mailbox } = this.cell;
    if (slot === mailbox.slot && generation === mailbox.generation) this.more().keptOpen += change;
  }

  override adopt(child: Watch): void {
    super.adopt(child);
    if (this.extras.areChildrenSealed) this.more().areChildrenSealed = false;
    if (this.intake === 'ended') this.wake();
  }

  override stall(change: 1 | -1): void {
    this.more().stalls += change;
    if (this.extras.stalls === 0) this.wake();
  }

  override reads(stream: EventStream<unknown>): boolean {
    return (this.feed !== undefined && isFedBy(stream, this.feed)) || super.reads(stream);
  }

  override inOrder<Argument>(settle: (argument: Argument) => void, argument: Argument): void {
    const { mailbox } = this.cell;
    if (this.standing === 'ended' || (!this.extras.deferred && (mailbox.isEmpty || !canStep(this)))) {
      settle(argument);
      return;
    }
    const extras = this.more();
    extras.deferred ??= new Deferred();
    extras.deferred.add(mailbox.queued, () => settle(argument));
    this.wake();
  }

  /** Settles the replies whose turn has come; all of them, if the events ahead of them have to wait. */
  settleDeferred(areAllDue: boolean): void {
    const { extras } = this;
    if (extras.deferred === undefined) return;
    extras.deferred.settle(areAllDue ? 'all' : this.cell.mailbox.taken);
    if (extras.deferred.isEmpty) this.more().deferred = undefined;
  }

  override noteFault(error: unknown): void {
    this.more().noteFault(error);
  }

  override owns(error: unknown, stream: EventStream<unknown>): boolean {
    return !this.extras.isFault(error) && this.reads(stream);
  }

  /** Is this the echo of a stop that takes this isolate too? */
  isExpectedCut(error: unknown): boolean {
    const reason = cutReasonOf(error);
    if (reason === undefined || reason === 'failed') return false;
    return this.host.directory.isShuttingDown || isWithinStop(this.host.table, this.cell.mailbox);
  }

  protected onFailure(error: unknown): void {
    if (this.isExpectedCut(error)) return;
    this.more().mishaps++;
    if (this.resumes) this.survive(error);
    else this.verdict ??= { reason: 'failed', error: explainAddon(error) };
    this.wake();
  }

  private survive(error: unknown): void {
    const { extras } = this;
    const failures = extras.isSurviving ? undefined : extras.failures;
    this.host.report(this.name, error, failures?.isWired === true);
    if (failures === undefined) return;
    this.more().isSurviving = true;
    this.guard(() => failures.emit(error));
    this.more().isSurviving = false;
  }

  private onSetUp(api: unknown): void {
    if (this.standing === 'ended' || this.verdict !== undefined) return;
    this.api = api;
    this.releaseHolds();
    // With no methods, nothing is left that could read on from where the setup stopped.
    if (this.phase === 'listening' && api === undefined) this.onDemand(true);
    this.becomeReady('running');
    answerObservers(this);
    this.wake();
  }

  private onSetupError(error: unknown): void {
    if (this.standing === 'ended') this.fail(error);
    else
      this.verdict ??= this.isExpectedCut(error)
        ? { reason: 'stopped' }
        : { reason: 'failed', error: explainAddon(error) };
    this.wake();
  }

  private abandonIfUnread(): void {
    if (this.hasReader || this.standing === 'ended') return;
    this.cell.mailbox.abandon();
    this.wake();
  }

  /** For writing. */
  more(): Extras {
    if (this.extras === NO_EXTRAS) this.extras = new Extras();
    return this.extras as Extras;
  }
}

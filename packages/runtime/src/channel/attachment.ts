import type { Subscription } from 'skerry/reactive';
import { quote, sourceCut } from '../errors.js';
import type { Owner } from '../thread/owner.js';
import type { ChannelHandle } from './channel.js';
import type { Lanes } from './lanes.js';
import type { OpenSource } from './open-source.js';
import type { Sender } from './outflow.js';
import { HAS_ROOM } from './send.js';
import type { Target } from './target.js';

export interface Route {
  readonly lanes: Lanes;
  readonly owner: Owner;
  readonly signal: AbortSignal | undefined;
}

/** A source on its way into a channel, whose host has been told of it and waits for exactly one `End`. */
export abstract class Attachment implements Sender {
  readonly isMirror: boolean = false;
  /** `doomed`: its isolate is failing, and will cut it. */
  protected state: 'flowing' | 'waiting' | 'doomed' | 'over' = 'flowing';
  protected readonly owner: Owner;
  protected readonly lanes: Lanes;
  /** To a source that pushes. `release` disposes it. */
  protected subscription: Subscription | undefined = undefined;
  private forgetSignal: (() => void) | undefined = undefined;
  /** While `attach` is still running, the sender's errors are collected here, to be thrown from it. */
  private earlyErrors: unknown[] | undefined = [];

  constructor({ lanes, owner, signal }: Route) {
    this.lanes = lanes;
    this.owner = owner;
    lanes.join(this);
    owner.attachments ??= new Set();
    owner.attachments.add(this);
    if (signal === undefined) return;
    const onAbort = (): void => this.end();
    signal.addEventListener('abort', onAbort);
    this.forgetSignal = () => signal.removeEventListener('abort', onAbort);
  }

  protected abstract start(): void;
  /** Lets go of the source. Called once, however the attachment ends. */
  protected abstract release(): void;
  protected abstract onRoom(): void;
  protected onFull(): void {}

  /** Will it end with no more input from outside? A completing isolate waits for those that will. */
  abstract readonly willEnd: boolean;
  /** Its owner is stopping: pass on what is queued already, and bring in nothing new. */
  abstract drain(): void;
  /** Is it still working on an event that its owner took? */
  get isBusy(): boolean {
    return false;
  }

  get opened(): OpenSource {
    return this.lanes.first.opened;
  }

  /** The first, if it feeds a pool. */
  protected get channel(): ChannelHandle {
    return this.lanes.first.channel;
  }

  begin(): void {
    try {
      this.start();
      if (this.state !== 'over' && this.owner.standing === 'draining') this.drain();
    } catch (error) {
      this.failSender(error);
    }
    const errors = this.earlyErrors;
    this.earlyErrors = undefined;
    if (errors?.length) throw errors[0];
  }

  isRoute({ channels, chooser, project }: Target, owner: Owner): boolean {
    const own = this.lanes.target;
    const isAlike = own.channels.length === channels.length && own.chooser === chooser && own.project === project;
    return isAlike && own.channels[0].generation === channels[0].generation && this.owner === owner;
  }

  review(): void {
    if (this.state === 'doomed' || !this.prune() || this.state !== 'waiting' || !this.lanes.hasRoomElseWait(this))
      return;
    this.state = 'flowing';
    this.onRoom();
  }

  rejectWait(): boolean {
    return false;
  }

  onThreadDeath(): void {
    this.lanes.reopenIfMoved();
  }

  end(): void {
    if (this.state !== 'doomed') this.cut(undefined);
  }

  /** Ends it, with an error for the receiver if there is one. */
  cut(error: unknown): void {
    if (this.state === 'over') return;
    if (error !== undefined) this.lanes.fault(error);
    this.state = 'over';
    const { owner } = this;
    this.lanes.end(this);
    this.forgetSignal?.();
    owner.attachments?.delete(this);
    owner.enter(() => {
      try {
        this.release();
      } catch (error) {
        owner.fail(error);
      }
    }, undefined);
    owner.wake();
  }

  /** A source may emit while it is being subscribed to, and that may end the attachment. */
  protected keep(subscription: Subscription): void {
    if (this.state === 'over') subscription.dispose();
    else this.subscription = subscription;
  }

  /** Sends one event. Afterwards `state` tells whether there is room for another. */
  protected emit(value: unknown): void {
    if (this.state === 'over' || this.state === 'doomed') return;
    const { project } = this.lanes.target;
    let outcome: number;
    try {
      const event = project === undefined ? value : project(value);
      outcome = this.lanes.offer(event);
    } catch (error) {
      this.failSender(error);
      return;
    }
    if (outcome === HAS_ROOM || !this.prune() || this.state !== 'flowing' || this.lanes.hasRoomElseWait(this)) return;
    this.state = 'waiting';
    this.onFull();
  }

  protected emitError(error: unknown): void {
    if (this.state !== 'over') this.lanes.fault(error);
  }

  /** The source itself has thrown, perhaps `undefined`. */
  protected failSource(error: unknown): void {
    this.emitError(error);
    this.cut(undefined);
  }

  /** The fault is the sender's, not the source's: a projection threw, or an event could not be sent. */
  protected failSender(error: unknown): void {
    const { owner, earlyErrors } = this;
    if (earlyErrors) earlyErrors.push(error);
    else owner.fail(error);
    if (this.state === 'over') return;
    if (!earlyErrors && owner.isFailing) this.state = 'doomed';
    else if (earlyErrors || !owner.resumes) this.cut(sourceCut(quote(owner.name), 'failed', error));
  }

  /** Ends it if no channel takes its events any more. Returns whether it goes on. */
  private prune(): boolean {
    if (this.state === 'over') return false;
    if (this.lanes.prune(this, () => sourceCut(quote(this.owner.name), 'refused'))) return true;
    this.cut(undefined);
    return false;
  }
}

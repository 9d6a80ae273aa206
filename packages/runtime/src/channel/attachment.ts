import { quote, sourceCut } from '../errors.js';
import { MOVING, SEALED } from '../shared/slot.js';
import type { Owner } from '../thread/owner.js';
import type { ChannelHandle, Projection } from './channel.js';
import type { OpenSource } from './open-source.js';
import type { Outflow, Sender } from './outflow.js';
import { barring, HAS_ROOM, offer } from './send.js';

export interface Route {
  readonly channel: ChannelHandle;
  readonly owner: Owner;
  readonly project: Projection | undefined;
  readonly signal: AbortSignal | undefined;
  readonly opened: OpenSource;
  readonly outflow: Outflow;
}

/** A source on its way into a channel, whose host has been told of it and waits for exactly one `End`. */
export abstract class Attachment implements Sender {
  readonly opened: OpenSource;
  /** `doomed`: its isolate is failing, and will cut it. */
  protected state: 'flowing' | 'waiting' | 'doomed' | 'over' = 'flowing';
  protected readonly channel: ChannelHandle;
  protected readonly owner: Owner;
  protected readonly outflow: Outflow;
  private readonly project: Projection | undefined;
  private forgetSignal: (() => void) | undefined = undefined;
  /** While `attach` is still running, the sender's errors are collected here, to be thrown from it. */
  private earlyErrors: unknown[] | undefined = [];

  constructor({ channel, owner, project, signal, opened, outflow }: Route) {
    this.opened = opened;
    this.channel = channel;
    this.owner = owner;
    this.project = project;
    this.outflow = outflow;
    outflow.add(this);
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

  isRoute(channel: ChannelHandle, owner: Owner, project: Projection | undefined): boolean {
    return this.channel.generation === channel.generation && this.owner === owner && this.project === project;
  }

  review(): void {
    if (this.state === 'doomed') return;
    const barred = barring(this.channel, this.owner, SEALED | MOVING);
    if (barred !== 0) this.cut(sourceCut(quote(this.owner.name), 'refused'));
    else if (this.state !== 'waiting') return;
    else if (!this.channel.host.table.hasRoom(this.channel.slot)) this.outflow.waitForRoom(this);
    else {
      this.state = 'flowing';
      this.onRoom();
    }
  }

  rejectWait(): boolean {
    return false;
  }

  onThreadDeath(): void {
    this.opened.reopenIfMoved();
  }

  end(): void {
    if (this.state !== 'doomed') this.cut(undefined);
  }

  /** Ends it, with an error for the receiver if there is one. */
  cut(error: unknown): void {
    if (this.state === 'over') return;
    if (error !== undefined) this.opened.fault(error);
    this.state = 'over';
    const { owner } = this;
    this.opened.end();
    this.outflow.remove(this);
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

  /** Sends one event. Afterwards `state` tells whether there is room for another. */
  protected emit(value: unknown): void {
    if (this.state === 'over' || this.state === 'doomed') return;
    const { project } = this;
    let outcome: number;
    try {
      const event = project === undefined ? value : project(value);
      outcome = offer(this.channel, this.owner, event, SEALED);
    } catch (error) {
      this.failSender(error);
      return;
    }
    if (outcome === HAS_ROOM) return;
    if (outcome > 0) this.review();
    if (this.state !== 'flowing') return;
    this.state = 'waiting';
    this.outflow.waitForRoom(this);
    this.onFull();
  }

  protected emitError(error: unknown): void {
    if (this.state !== 'over') this.opened.fault(error);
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
}

import type { Subscription } from 'skerry/reactive';
import { hold } from '#reactive';
import type { Exit } from '../api/ref.js';
import { OBSERVE } from '../call/services.js';
import { InboxReader } from '../channel/inbox.js';
import { cutReasonOf, isolateExited } from '../errors.js';
import type { Remote } from '../isolate/remote.js';
import { DEFAULT_HIGH_WATER_MARK, MAX_MAILBOX_LIMIT } from '../limits.js';
import type { Owner } from '../thread/owner.js';
import { MIRROR, type MirrorFault, type MirrorKind } from './protocol.js';

/** What a mirror hears. */
export interface Observer {
  onEvent(event: unknown): void;
  /** The source's own. More may follow. */
  onError(error: unknown): void;
  /** The isolate's run has ended, and another may follow. */
  onInterrupted(cut: unknown): void;
  /** Nothing more will come. `cut` is absent if the source ended whole; `exited` says what became of the isolate. */
  onEnd(exited: unknown, cut: unknown): void;
}

/** Keeps an observer connected to one of an isolate's reactives, through restarts, until it is closed. */
export class Connection {
  private inbox: InboxReader | undefined = undefined;
  private subscription: Subscription | undefined = undefined;
  private isClosed = false;
  /** Takes back a request that still waits, as through a long setup or a restart's delay. */
  private request: AbortController | undefined = undefined;
  private letGo: (() => void) | undefined = undefined;

  constructor(
    private readonly remote: Remote,
    private readonly owner: Owner,
    private readonly kind: MirrorKind,
    private readonly name: string,
    private readonly observer: Observer,
  ) {}

  open(): this {
    const { owner, kind, name, remote } = this;
    // One waiting update is enough for a state, and whatever follows it is merged at the source.
    const highWaterMark = kind === 'stream' ? DEFAULT_HIGH_WATER_MARK : 1;
    const inbox = InboxReader.open(owner, { highWaterMark, limit: MAX_MAILBOX_LIMIT, overflow: 0 }, true, MIRROR);
    this.inbox = inbox;
    this.subscription = inbox.feed.subscribe((event) => this.observer.onEvent(event), {
      scope: null,
      onError: (fault) => this.onFault(fault),
      onEnd: () => this.endWith({ reason: 'completed' }, undefined),
    });
    this.request = new AbortController();
    const alias = { method: name, callee: remote.name, skipped: 0 };
    const options = { timeout: Infinity, signal: this.request.signal, alias };
    owner.enter(() => {
      remote.invoke(OBSERVE, [kind, name, inbox.channel], options).catch((error) => {
        if (this.inbox !== inbox) return;
        // A call that was on its way when the isolate's thread died says nothing of whether it lives on.
        if (remote.mayRestart(error)) this.reopen();
        else this.end(error, error);
      });
    }, undefined);
    return this;
  }

  /** Passes a slow reader's backpressure on to the isolate. */
  setHeld(isHeld: boolean): void {
    if (isHeld && this.inbox) this.letGo ??= hold(this.inbox.feed);
    else if (!isHeld) {
      this.letGo?.();
      this.letGo = undefined;
    }
  }

  close(): void {
    this.isClosed = true;
    this.disconnect();
  }

  private onFault(thrown: unknown): void {
    const fault = thrown as MirrorFault;
    const reason = cutReasonOf(thrown);
    if (fault.mirror === 'error') this.observer.onError(fault.error);
    else if (fault.mirror === 'exit') this.endWith(fault.exit, fault.error);
    else if (fault.mirror === 'restart') this.interrupt(fault.error);
    else if (reason === 'failed') this.interrupt(thrown);
    else this.endWith({ reason: reason === 'killed' ? 'killed' : 'stopped' }, thrown);
  }

  private interrupt(cut: unknown): void {
    this.reopen();
    if (!this.isClosed) this.observer.onInterrupted(cut);
  }

  private reopen(): void {
    const wasHeld = this.letGo !== undefined;
    this.disconnect();
    if (this.isClosed) return;
    try {
      this.open().setHeld(wasHeld);
    } catch (error) {
      this.end(error, error);
    }
  }

  private endWith(exit: Exit, cut: unknown): void {
    this.end(isolateExited(this.remote.name, exit, `${this.name} has ended`), cut);
  }

  private end(exited: unknown, cut: unknown): void {
    if (this.isClosed) return;
    this.close();
    try {
      this.observer.onEnd(exited, cut);
    } catch (error) {
      this.owner.fail(error);
    }
  }

  private disconnect(): void {
    this.setHeld(false);
    this.subscription?.dispose();
    this.inbox?.close('exited');
    // With a reason, so that no stack trace is built.
    this.request?.abort('left');
    this.inbox = this.subscription = this.request = undefined;
  }
}

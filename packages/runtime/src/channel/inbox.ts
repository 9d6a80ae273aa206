import { Feed, type FeedHooks, invalidArgument } from '#reactive';
import type { Inbox, MailboxOptions } from '../api/channel.js';
import { IS_INBOX, IS_MIRROR } from '../memory/slot.js';
import type { SlotSettings } from '../memory/table.js';
import { MIRROR } from '../mirror/protocol.js';
import { readMailboxOptions } from '../options.js';
import type { Owner } from '../thread/owner.js';
import type { Runnable } from '../thread/pump.js';
import { ChannelHandle } from './channel.js';
import type { Reason } from './dead-letters.js';
import { Mailbox } from './mailbox.js';
import type { Reader } from './reader.js';

const MOST_EVENTS_A_TURN = 1024;

/** Feeds a mailbox to a stream. Events are delivered as they come, so none is overtaken by a later reply or exit. */
export class InboxReader implements Reader, Runnable, FeedHooks {
  isQueued = false;
  readonly feed = new Feed<unknown>(this);
  readonly mailbox: Mailbox;
  /** The system has shut down: once the queue has been read, the stream ends with this error. */
  private lastError: unknown = undefined;
  private state: 'open' | 'delivering' | 'closed' = 'open';

  constructor(
    private readonly owner: Owner,
    slot: number,
    private readonly isDaemon: boolean,
  ) {
    this.mailbox = new Mailbox(owner.host, slot, owner.host.table.generationOf(slot), this);
  }

  /** `name` defaults to one made from the owner's. */
  static open(owner: Owner, settings: SlotSettings, isDaemon: boolean, name?: string): InboxReader {
    owner.checkLive('open an inbox');
    const { host } = owner;
    const serial = host.directory.nextSerial();
    const status = name === MIRROR ? IS_INBOX | IS_MIRROR : IS_INBOX;
    const inbox = new InboxReader(
      owner,
      host.table.allocate(host.id, settings, status, owner.channel, 0, serial),
      isDaemon,
    );
    inbox.mailbox.name = name ?? `${owner.name}/inbox#${serial}`;
    owner.inboxes ??= new Set();
    owner.inboxes.add(inbox);
    return inbox;
  }

  get channel(): ChannelHandle {
    const { host, slot, generation, name } = this.mailbox;
    return new ChannelHandle(host, slot, generation, name);
  }

  get deliversAtOnce(): boolean {
    return true;
  }

  get isReading(): boolean {
    return this.feed.isWired && !this.feed.isHeld;
  }

  get keepsOwnerAlive(): boolean {
    const { mailbox } = this;
    return !this.isDaemon && (this.state === 'closed' || !(mailbox.isSealed && mailbox.isAbandoned));
  }

  get isBusy(): boolean {
    const { feed } = this;
    return this.state === 'closed' || (feed.isWired && (this.mailbox.hasBacklog || feed.isHeld || feed.isWorking));
  }

  onMail(): void {
    if (this.state === 'open') this.turn();
  }

  onDemand(isLeaving: boolean): void {
    if (this.state === 'closed') return;
    const { mailbox } = this;
    const { pump } = mailbox.host;
    if (this.feed.isWired) mailbox.reclaim();
    // A reader that follows at once, as in two `take`s in a row, finds the channel as it was.
    if (isLeaving) pump.later(() => this.onLeft());
    else if (this.isReading && (!mailbox.isEmpty || this.lastError !== undefined)) pump.schedule(this);
    else if (mailbox.isEmpty && mailbox.isSealed) pump.schedule(this);
  }

  turn(): void {
    if (this.state !== 'open') return;
    this.state = 'delivering';
    this.owner.enter(deliverAll, this);
  }

  /** Only `turn` calls this, in the owner's context. */
  deliver(): void {
    const { mailbox, feed, owner } = this;
    const { tracing } = owner.host;
    for (let count = 1; this.state === 'delivering' && !mailbox.isEmpty && this.isReading; count++) {
      if (tracing === undefined) this.deliverOne();
      else tracing.within(mailbox.nextContext, this.deliverOne.bind(this));
      if (mailbox.isEmpty || (count & (count - 1)) !== 0) continue;
      if (count === MOST_EVENTS_A_TURN || owner.host.pump.shouldYield()) break;
    }
    if (this.state !== 'delivering') return;
    this.state = 'open';
    const hasMore = !mailbox.isEmpty && this.isReading;
    mailbox.offerRoom(hasMore);
    if (hasMore) owner.host.pump.schedule(this);
    else if (mailbox.isExhausted && !feed.isHeld) this.end(undefined);
    else if (mailbox.isSealed && mailbox.isAbandoned) this.sendProducersAway();
    else if (this.lastError !== undefined && mailbox.isEmpty && this.isReading) this.end(this.lastError);
  }

  rejectWait(error: unknown): boolean {
    if (!this.feed.isAwaited || !this.isReading || !this.owner.isWaiting) return false;
    this.mailbox.pushFault(error);
    return true;
  }

  /** Its isolate has ended. */
  close(reason: Reason): void {
    this.state = 'closed';
    this.owner.inboxes?.delete(this);
    this.mailbox.close(reason);
  }

  /** Nothing more will come, though the channel has not ended. What is queued can still be read. */
  cutOff(error: unknown): void {
    this.lastError = error;
    this.mailbox.review();
  }

  onSettled(): void {
    const { host, slot } = this.mailbox;
    host.mailboxes.set(slot, undefined);
    host.table.free(slot);
  }

  private deliverOne(): void {
    const { mailbox, feed, owner } = this;
    const entry = mailbox.take();
    owner.activity++;
    try {
      if (mailbox.tookFault) {
        owner.noteFault(entry);
        feed.pushError(entry);
      } else feed.push(entry);
    } catch (error) {
      owner.fail(error);
    }
    if (!mailbox.tookFault) mailbox.finish();
  }

  private onLeft(): void {
    if (this.feed.isWired || this.state === 'closed') return;
    this.mailbox.abandon();
    this.turn();
  }

  /** An inbox that has ended stays with its owner until its readers have finished with the last event. */
  private linger(): void {
    const { owner } = this;
    const isOver = (): boolean => !this.feed.isWorking || owner.standing === 'ended';
    if (!isOver()) owner.host.pump.wakeWhen({ wake: () => this.linger() }, isOver);
    else if (owner.inboxes?.delete(this)) owner.wake();
  }

  private sendProducersAway(): void {
    this.mailbox.deafen();
    this.owner.wake();
  }

  private end(error: unknown): void {
    const { feed, owner } = this;
    try {
      if (error !== undefined) {
        // Never `finish` after it: a listener with no `onError` would take the end for a whole one.
        feed.pushError(error);
        return;
      }
      this.state = 'closed';
      this.mailbox.close('sealed');
      owner.host.pump.later(() => this.linger());
      feed.finish();
    } catch (thrown) {
      owner.fail(thrown);
    }
  }
}

function deliverAll(inbox: InboxReader): void {
  inbox.deliver();
}

export function openInbox<T>(owner: Owner, options: (MailboxOptions & { daemon?: boolean }) | undefined): Inbox<T> {
  const settings = readMailboxOptions(options, ['daemon']);
  const isDaemon = options?.daemon ?? false;
  if (typeof isDaemon !== 'boolean') throw invalidArgument('daemon', 'true or false', isDaemon);
  const { channel, feed } = InboxReader.open(owner, settings, isDaemon);
  return { channel, events: feed as Feed<T> };
}

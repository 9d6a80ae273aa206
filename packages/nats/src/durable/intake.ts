import type { Channel } from 'skerry';
import { type EventStream, SkerryError } from 'skerry/reactive';
import { hold } from '#reactive';
import { type ChannelHandle, cutReasonOf, DEAF, type InboxReader, messageOf } from '#runtime';
import type { Store } from './store.js';

/** Half the publisher's window, so that events which wait for room do not hold up a call of `publish`. */
const MOST_UNSTORED = 256;

/** The inbox that isolates send to. It is read only as fast as the server stores, which holds its senders back. */
export class Intake<T> {
  readonly channel: Channel<T>;
  /** Sealed, with every source ended and every event passed on. */
  readonly ended: Promise<void>;
  private readonly events: EventStream<T>;
  private readonly reader: InboxReader;
  private unstored = 0;
  private release: (() => void) | undefined = undefined;

  constructor(
    private readonly store: Store,
    private readonly publish: (event: T) => Promise<void>,
  ) {
    const { system, report } = store.context;
    const { channel, events } = system.open<T>({ daemon: true });
    const { host, slot } = channel as Channel<T> & ChannelHandle;
    this.channel = channel;
    this.events = events;
    this.reader = host.mailboxes.get(slot)?.reader as InboxReader;
    this.ended = new Promise((onEnd) => {
      const onError = (error: unknown): void => {
        if (cutReasonOf(error) !== 'shutdown') report(error);
      };
      events.subscribe((event) => void this.take(event), { onError, onEnd, scope: null });
    });
  }

  get isSystemShuttingDown(): boolean {
    return this.reader.mailbox.host.directory.isShuttingDown;
  }

  /** Cuts the sources that are still attached. What they have sent can still be read. */
  refuseSources(): void {
    const { mailbox } = this.reader;
    if (!mailbox.isClosed) mailbox.host.pump.interpose(() => mailbox.bar(DEAF));
  }

  /** What is still queued becomes dead letters. */
  close(): void {
    const { reader } = this;
    if (!reader.mailbox.isClosed) reader.mailbox.host.pump.interpose(() => reader.close('exited'));
  }

  private async take(event: T): Promise<void> {
    if (++this.unstored === MOST_UNSTORED) this.release ??= hold(this.events);
    try {
      await this.publish(event);
    } catch (cause) {
      const what = `an event sent to ${this.store.title} could not be stored (${messageOf(cause)})`;
      const error = new SkerryError('ERR_NOT_STORED', `${what}; publish this error's event again`, { cause });
      this.store.context.report(Object.assign(error, { event, id: (cause as { id?: string } | undefined)?.id }));
    }
    if (--this.unstored > MOST_UNSTORED / 2) return;
    const { release } = this;
    this.release = undefined;
    release?.();
  }
}

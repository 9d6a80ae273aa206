import type { Msg } from '@nats-io/transport-node';
import { SkerryError } from 'skerry/reactive';
import { messageOf, quote } from '#runtime';
import { Header, unescapeHeader } from './format/headers.js';
import { readBody } from './format/read.js';
import { VERSION } from './format/version.js';
import { NANOS_PER_MS } from './layout.js';
import type { Store } from './store.js';

/** `$JS.ACK.stream.consumer.deliveries.sequence.n.time.pending`; a longer form has two more tokens after `ACK`. */
const SHORT_FORM = 9;

/** One arrival of a stored message, and the answers that the server takes for it. */
export class Delivery {
  /** Also false after a delivery that never reached a handler. */
  readonly isFirst: boolean;
  /** Tells the message from all others, also from those of an earlier stream with the same name. */
  readonly key: string;
  private readonly reply: string;

  constructor(
    private readonly store: Store,
    readonly message: Msg,
  ) {
    this.reply = message.reply ?? '';
    const tokens = this.reply.split('.');
    const [deliveries, sequence, , time] = tokens.slice(tokens.length === SHORT_FORM ? 4 : 6);
    this.isFirst = deliveries === '1';
    this.key = `${sequence}-${time}`;
  }

  /** As it stands in the headers. */
  get escapedId(): string {
    const { headers } = this.message;
    return headers?.get(Header.eventId) || headers?.get(Header.messageId) || this.key;
  }

  get id(): string {
    return unescapeHeader(this.escapedId);
  }

  read(): unknown {
    try {
      const version = this.message.headers?.get(Header.format) ?? '';
      if (version === VERSION) return readBody(this.message.data);
      throw new TypeError(`its format is ${quote(version.slice(0, 20))}, and this release reads ${VERSION}`);
    } catch (cause) {
      const message = `a stored event cannot be read (${messageOf(cause)}); upgrade this node, or mend the publisher`;
      throw new SkerryError('ERR_UNREADABLE', message, { cause });
    }
  }

  acknowledge(): void {
    this.store.send(this.reply, '+ACK');
  }

  /** Starts the server's wait for an answer anew. */
  extend(): void {
    this.store.send(this.reply, '+WPI');
  }

  retryAfter(delay: number): void {
    this.store.send(this.reply, delay < 1 ? '-NAK' : `-NAK {"delay":${Math.round(delay) * NANOS_PER_MS}}`);
  }
}

import type { Msg, MsgHdrs, Subscription } from '@nats-io/transport-node';
import { SkerryError } from 'skerry/reactive';
import { explainSend, Queue } from '#runtime';
import { Abortables } from './abortable.js';
import { ASIDE_HEADROOM } from './aside.js';
import { Capacity } from './capacity.js';
import { escapeHeader, Header } from './format/headers.js';
import { VERSION } from './format/version.js';
import { writeBody } from './format/write.js';
import { AT_LIMIT, explainRefusal, isFull, readAnswer } from './refusal.js';
import type { Store } from './store.js';

/** What may be on its way to the server, and what may be unanswered in all. */
const WINDOW = { events: 512, bytes: 8 * 2 ** 20 };
const BACKLOG = { events: 262_144, bytes: 256 * 2 ** 20 };

export interface Order {
  readonly id: string;
  /** While the stream is full, wait for however long that lasts. */
  readonly waitsForRoom: boolean;
  readonly signal?: AbortSignal;
}

interface Entry {
  readonly number: number;
  readonly body: Uint8Array;
  readonly headers: MsgHdrs;
  readonly waitsForRoom: boolean;
  readonly since: number;
  resendAt: number;
  /** Undefined once it has been called. */
  settle: ((outcome?: { error: unknown }) => void) | undefined;
}

/** It may have been stored, so whoever publishes it again needs its id. Several events can share the error. */
function withId(error: unknown, id: string): unknown {
  if (!(error instanceof SkerryError) || error.code !== 'ERR_CLUSTER_UNAVAILABLE') return error;
  return Object.assign(
    new SkerryError(error.code, error.message.replace(`${error.code}: `, ''), { cause: error.cause }),
    { id },
  );
}

/**
 * Gets events stored. Each is sent again, under the same id, until the server answers. An event is given up once the
 * server has neither stored one nor said that it is full for a whole timeout, so a long queue that moves fails no one.
 */
export class Publisher {
  private readonly waiting = new Queue<Entry>();
  /** In the order of the calls, which is also the order of resending. */
  private readonly flying = new Map<number, Entry>();
  private flyingBytes = 0;
  /** Of both, with aborted entries until they leave the queue. */
  private heldBytes = 0;
  private lastNumber = 0;
  /** Counted in ticks of the timer, so that time in which this thread was blocked is not held against the server. */
  private now = 0;
  private lastAnswerAt = 0;
  private lastRefusal: unknown = undefined;
  private timer: NodeJS.Timeout | undefined = undefined;
  private readonly onIdle: (() => void)[] = [];
  private readonly abortables = new Abortables<Entry>((entries, error) => {
    for (const entry of entries) this.finish(entry, { error });
    this.advance();
  });
  private isMeasuring = false;
  private readonly capacity: Capacity;
  private readonly inbox: string;
  private readonly replies: Subscription;
  private readonly forgetPresence: () => void;

  constructor(private readonly store: Store) {
    this.capacity = new Capacity(store);
    this.inbox = store.newInbox();
    this.replies = store.listen(`${this.inbox}.*`, (reply) => this.onReply(reply));
    this.forgetPresence = store.presence.onReturn(() => {
      this.capacity.forget();
      for (const entry of this.flying.values()) this.transmit(entry);
      this.advance();
    });
  }

  /** Throws at once for an event that cannot be encoded or queued. */
  publish(event: unknown, { id, waitsForRoom, signal }: Order): Promise<void> {
    const messageId = escapeHeader(id);
    const body = this.encode(event, messageId);
    const headers = this.store.context.client.core.headers();
    headers.set(Header.format, VERSION);
    headers.set(Header.messageId, messageId);
    return new Promise((resolve, reject) => {
      const settle: Entry['settle'] = (outcome) => {
        if (signal !== undefined) this.abortables.delete(signal, entry);
        if (outcome === undefined) resolve();
        else reject(withId(outcome.error, id));
      };
      const number = ++this.lastNumber;
      const entry: Entry = { number, body, headers, waitsForRoom, since: this.now, resendAt: 0, settle };
      if (signal !== undefined) this.abortables.add(signal, entry);
      this.heldBytes += body.length;
      this.waiting.push(entry);
      this.timer ??= setInterval(() => this.review(), this.store.pause);
      this.advance();
    });
  }

  whenIdle(): Promise<void> {
    return this.timer === undefined ? Promise.resolve() : new Promise((resolve) => this.onIdle.push(resolve));
  }

  /** Gives up on whatever is left. */
  close(): void {
    const outcome = { error: this.explainFailure('the channel was closed before the server answered') };
    for (const entry of this.flying.values()) this.finish(entry, outcome);
    while (this.waiting.length > 0) this.finish(this.waiting.shift(), outcome);
    this.advance();
    this.forgetPresence();
    this.replies.unsubscribe();
  }

  private encode(event: unknown, messageId: string): Uint8Array {
    const { store } = this;
    let body: Uint8Array;
    try {
      body = writeBody(event, store.maxPayload - ASIDE_HEADROOM - messageId.length);
    } catch (error) {
      throw explainSend(error, 'event', store.title);
    }
    if (this.waiting.length + this.flying.size < BACKLOG.events && this.heldBytes + body.length <= BACKLOG.bytes)
      return body;
    const message = `too many events wait to be stored in ${store.title}; await some before publishing more`;
    throw new SkerryError('ERR_BUFFER_FULL', message);
  }

  private advance(): void {
    const { waiting, flying } = this;
    while (waiting.length > 0) {
      const entry = waiting.peek();
      if (entry.settle !== undefined) {
        if (flying.size >= Math.min(WINDOW.events, this.capacity.room) || this.flyingBytes >= WINDOW.bytes) break;
        flying.set(entry.number, entry);
        this.flyingBytes += entry.body.length;
        this.transmit(entry);
      } else this.heldBytes -= entry.body.length;
      waiting.shift();
    }
    if (flying.size > 0) return;
    if (waiting.length > 0) {
      if (!this.isMeasuring && this.store.presence.isUp) void this.lookForRoom();
      return;
    }
    clearInterval(this.timer);
    this.timer = this.lastRefusal = undefined;
    for (const resolve of this.onIdle.splice(0)) resolve();
  }

  /** If there is none, the events that wait for it go on waiting, and the timer looks again. */
  private async lookForRoom(): Promise<void> {
    const { waiting, lastNumber } = this;
    this.isMeasuring = true;
    try {
      await this.capacity.measure();
    } catch (error) {
      this.lastRefusal = error;
      return void this.store.repair();
    } finally {
      this.isMeasuring = false;
    }
    this.lastRefusal = this.capacity.room > 0 ? undefined : new Error(AT_LIMIT);
    if (this.lastRefusal !== undefined) {
      this.lastAnswerAt = this.now;
      const outcome = { error: explainRefusal(this.store.title, this.lastRefusal) };
      for (let left = waiting.length; left > 0; left--) {
        const entry = waiting.shift();
        // Room may have been made between the measurement and a later call.
        if (!entry.waitsForRoom && entry.number <= lastNumber) this.finish(entry, outcome);
        if (entry.settle === undefined) this.heldBytes -= entry.body.length;
        else waiting.push(entry);
      }
      if (waiting.length > 0 && this.lastNumber === lastNumber) return;
    }
    this.advance();
  }

  private transmit(entry: Entry): void {
    const { store } = this;
    entry.resendAt = this.now + store.context.timeout / 3;
    const options = { headers: entry.headers, reply: `${this.inbox}.${entry.number}` };
    store.send(store.layout.events.subjects[0], entry.body, options);
  }

  private onReply(reply: Msg): void {
    const entry = this.flying.get(Number(reply.subject.slice(this.inbox.length + 1)));
    if (entry === undefined) return;
    const answer = readAnswer(reply);
    if (typeof answer === 'number') {
      this.capacity.onStored(answer);
      this.lastAnswerAt = this.now;
      this.lastRefusal = undefined;
      this.finish(entry, undefined);
    } else {
      this.lastRefusal = answer;
      entry.resendAt = 0;
      if (isFull(answer)) this.lastAnswerAt = this.now;
      if (reply.data.length === 0) void this.store.repair();
      else if (isFull(answer) && !entry.waitsForRoom)
        this.finish(entry, { error: explainRefusal(this.store.title, answer) });
    }
    this.advance();
  }

  private review(): void {
    this.now += this.store.pause;
    const { now } = this;
    const { timeout } = this.store.context;
    const isOverdue = (entry: Entry): boolean => now - Math.max(entry.since, this.lastAnswerAt) >= timeout;
    const giveUp = (entry: Entry): void =>
      this.finish(entry, { error: this.explainFailure(`no answer in ${timeout} ms`) });
    for (const entry of this.flying.values()) {
      if (isOverdue(entry)) giveUp(entry);
      else if (now >= entry.resendAt) this.transmit(entry);
    }
    while (this.waiting.length > 0 && isOverdue(this.waiting.peek())) {
      const entry = this.waiting.shift();
      this.heldBytes -= entry.body.length;
      giveUp(entry);
    }
    this.advance();
  }

  private finish(entry: Entry, outcome: { error: unknown } | undefined): void {
    if (this.flying.delete(entry.number)) {
      this.flyingBytes -= entry.body.length;
      this.heldBytes -= entry.body.length;
    }
    entry.settle?.(outcome);
    entry.settle = undefined;
  }

  private explainFailure(otherwise: string): SkerryError {
    return explainRefusal(this.store.title, this.lastRefusal ?? new Error(otherwise));
  }
}

import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { ConsumerInfo, JetStreamManager, StreamConfig, StreamInfo } from '@nats-io/jetstream';
import type { Msg, PublishOptions, Subscription } from '@nats-io/transport-node';
import { SkerryError } from 'skerry/reactive';
import { quote } from '#runtime';
import { openStream } from '../open-stream.js';
import { Presence } from '../presence.js';
import type { DurableContext } from './context.js';
import { type Bounds, CONSUMER, consumerPlan, type Layout, NANOS_PER_MS, type StreamPlan } from './layout.js';
import { isFull } from './refusal.js';

/** The server's `err_code` for what is not there. */
export const Missing = { consumer: 10_014, message: 10_037, stream: 10_059 } as const;

const NAME_IN_USE = 10_058;
const UNAVAILABLE = 503;
const LONGEST_DELETION = 2500;

/** One channel's streams and consumer on the server, and the means to reach them. */
export class Store {
  readonly presence: Presence;
  /** Names the channel in messages. */
  readonly title: string;
  /** The pause between two tries. */
  readonly pause: number;
  /** How long the server waits for word of an event. Whichever node made the consumer chose it. */
  ackWait: number;
  isClosed = false;
  /** When the stream of events was made, which tells it from a successor. */
  createdAt: string | undefined = undefined;
  private maxPayloadSeen = 0;
  private repairing: Promise<void> | undefined = undefined;

  constructor(
    readonly context: DurableContext,
    readonly manager: JetStreamManager,
    readonly layout: Layout,
    name: string,
  ) {
    this.presence = Presence.of(context.client.connection);
    this.title = `the durable channel ${quote(name)}`;
    this.pause = Math.min(context.timeout / 10, 100);
    this.ackWait = context.timeout;
  }

  /** The client forgets it while it reconnects. */
  get maxPayload(): number {
    this.maxPayloadSeen = this.context.client.connection.info?.max_payload ?? this.maxPayloadSeen;
    return this.maxPayloadSeen;
  }

  /** Makes what is missing. Bounds only grow: given a lower limit, the server would delete the oldest events. */
  async open(asked: Partial<Bounds>): Promise<void> {
    const { events, aside, attempts } = this.layout;
    for (const plan of [events, aside]) {
      const config = await this.ensureStream(plan);
      const keepsLimit = asked.limit === undefined || config.max_msgs < 0;
      const limit = keepsLimit ? config.max_msgs : Math.max(config.max_msgs, plan.max_msgs ?? 0);
      const window = Math.max(config.duplicate_window, (asked.duplicateWindow ?? 0) * NANOS_PER_MS);
      if (limit === config.max_msgs && window === config.duplicate_window) continue;
      await this.manager.streams.update(plan.name, { max_msgs: limit, duplicate_window: window });
    }
    await this.ensureStream(attempts);
    await this.ensureConsumer();
    await this.readEvents();
    this.maxPayloadSeen = this.maxPayload;
  }

  /** For when nothing answers on a subject of ours. It never rejects: the caller tries again in any case. */
  repair(): Promise<void> {
    this.repairing ??= this.remake()
      .catch(() => {})
      .finally(() => {
        this.repairing = undefined;
      });
    return this.repairing;
  }

  /** Whichever node has made it anew, each that had it open says so. */
  async readEvents(): Promise<StreamInfo> {
    const info = await this.presence.during(() => this.manager.streams.info(this.layout.events.name));
    const isNew = this.createdAt !== undefined && this.createdAt !== info.created;
    this.createdAt = info.created;
    if (isNew) {
      const what = `the stream of ${this.title} had vanished with the events in it, and was made anew`;
      this.context.report(new SkerryError('ERR_DURABLE_STREAM', `${what}; give the server a store_dir that lasts`));
    }
    return info;
  }

  async ensureConsumer(): Promise<ConsumerInfo> {
    const { consumers } = this.manager;
    const { name } = this.layout.events;
    const found = await this.unless(Missing.consumer, consumers.info(name, CONSUMER));
    const info = found ?? (await consumers.add(name, consumerPlan(this.context.timeout)));
    if (info.config.ack_wait) this.ackWait = info.config.ack_wait / NANOS_PER_MS;
    return info;
  }

  /** Tries a request that is safe to repeat until the server gives a verdict, or the timeout has passed. */
  async persist<Result>(request: () => Promise<Result>): Promise<Result> {
    const { client, timeout } = this.context;
    const deadline = performance.now() + timeout;
    for (;;) {
      let cause: unknown;
      try {
        return await this.presence.during(request);
      } catch (error) {
        const isVerdict = error instanceof client.jetstream.JetStreamApiError && error.status !== UNAVAILABLE;
        if (isVerdict || isFull(error) || error instanceof SkerryError) throw error;
        cause = error;
      }
      if (performance.now() >= deadline || this.isClosed || client.connection.isClosed()) throw cause;
      await sleep(this.pause);
    }
  }

  /** Gives `undefined` in place of the server's error with this code. */
  async unless<Result>(code: number, request: Promise<Result>): Promise<Result | undefined> {
    try {
      return await request;
    } catch (error) {
      if (error instanceof this.context.client.jetstream.JetStreamApiError && error.code === code) return undefined;
      throw error;
    }
  }

  /** Writes a message that may be lost. Whoever calls this has a timer that makes up for it. */
  send(subject: string, body: Uint8Array | string, options?: PublishOptions): void {
    try {
      if (this.presence.isUp) this.context.client.connection.publish(subject, body, options);
    } catch {
      // The connection is closing.
    }
  }

  /** A subject of our own for replies. Tokens may be added to it. */
  newInbox(): string {
    return `${this.layout.prefix}.replies.${randomUUID()}`;
  }

  listen(subject: string, onMessage: (message: Msg) => void): Subscription {
    const { client, report } = this.context;
    return client.connection.subscribe(subject, {
      callback: (error, message) => (error ? report(error) : onMessage(message)),
    });
  }

  private async remake(): Promise<void> {
    // The server says that a stream is gone before it removes the files, and would take a successor's with them.
    await sleep(Math.min(this.context.timeout / 4, LONGEST_DELETION), undefined, { ref: false });
    if (this.isClosed) return;
    const { events, aside, attempts } = this.layout;
    for (const plan of [events, aside, attempts]) if (!this.isClosed) await this.ensureStream(plan);
    if (!this.isClosed) await this.readEvents();
    if (!this.isClosed) await this.ensureConsumer();
  }

  private ensureStream(plan: StreamPlan): Promise<StreamConfig> {
    return openStream(
      this.context.client,
      plan.subjects[0],
      async () => (await this.findStream(plan)) ?? this.addStream(plan),
    );
  }

  private async findStream(plan: StreamPlan): Promise<StreamConfig | undefined> {
    const config = (await this.unless(Missing.stream, this.manager.streams.info(plan.name)))?.config;
    if (config === undefined) return undefined;
    const isAlike = config.retention === plan.retention && config.discard === plan.discard;
    if (isAlike && config.subjects?.includes(plan.subjects[0])) return config;
    const needs = `the subject ${plan.subjects[0]}, retention "${plan.retention}" and discard "${plan.discard}"`;
    const message = `${this.title} needs the stream ${plan.name} to have ${needs}; mend it, or use another name`;
    throw new SkerryError('ERR_DURABLE_STREAM', message);
  }

  private async addStream(plan: StreamPlan): Promise<StreamConfig> {
    const added = await this.unless(NAME_IN_USE, this.manager.streams.add(plan));
    // Another node came first, with other bounds.
    return added?.config ?? (await this.manager.streams.info(plan.name)).config;
  }
}

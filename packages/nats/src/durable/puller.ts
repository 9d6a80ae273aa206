import type { Msg, Subscription } from '@nats-io/transport-node';
import { CONSUMER, NANOS_PER_MS } from './layout.js';
import type { Store } from './store.js';

/** The server drops a client for which 64 MiB wait, and each event may be as large as `max_payload`. */
const MOST_BYTES_A_PULL = 32 * 2 ** 20;
const MOST_EVENTS_A_PULL = 256;
const EXPIRED = 408;

export interface Taker {
  /** How many more events it can start on now. */
  readonly room: number;
  take(message: Msg): void;
}

/**
 * Asks the server for as many events as can be started at once. The client's own `consume` fetches ahead, and events
 * that waited here would be kept from idle nodes, and count as tried if this one crashed.
 *
 * One request is open at a time. Whenever its fate is in doubt, the subscription is replaced: the server serves no
 * request whose reply subject has no listener, so what is owed is known again.
 */
export class Puller {
  private state: 'ready' | 'asked' | 'resting' | 'stopped' = 'ready';
  private owed = 0;
  private subscription: Subscription;
  private timer: NodeJS.Timeout | undefined = undefined;
  private isScheduled = false;
  private readonly forgetPresence: () => void;

  constructor(
    private readonly store: Store,
    private readonly taker: Taker,
  ) {
    this.subscription = this.listen();
    this.forgetPresence = store.presence.onReturn(() => this.renew());
    this.wake();
  }

  /** There may be room. It waits a turn, so that one request serves all the handlers that finish together. */
  wake(): void {
    if (this.state !== 'ready' || this.isScheduled) return;
    this.isScheduled = true;
    setImmediate(() => this.ask());
  }

  /** Resolves once the events that were on their way have been taken, or cannot come. */
  async stop(): Promise<void> {
    this.enter('stopped');
    this.forgetPresence();
    if (this.store.presence.isUp) await this.subscription.drain().catch(() => {});
    this.subscription.unsubscribe();
  }

  private enter(state: Puller['state'], renewAfter?: number): void {
    this.state = state;
    clearTimeout(this.timer);
    if (renewAfter !== undefined) this.timer = setTimeout(() => this.renew(), renewAfter).unref();
    this.wake();
  }

  private listen(): Subscription {
    return this.store.listen(this.store.newInbox(), (message) => this.onMessage(message));
  }

  private renew(): void {
    const { connection } = this.store.context.client;
    if (connection.isClosed() || connection.isDraining()) return;
    this.subscription.unsubscribe();
    this.subscription = this.listen();
    this.enter('ready');
  }

  private ask(): void {
    const { store } = this;
    const { timeout } = store.context;
    this.isScheduled = false;
    const batch = Math.min(this.taker.room, MOST_EVENTS_A_PULL, Math.ceil(MOST_BYTES_A_PULL / store.maxPayload));
    if (this.state !== 'ready' || batch <= 0 || !store.presence.isUp) return;
    this.owed = batch;
    this.enter('asked', timeout);
    const request = JSON.stringify({ batch, expires: Math.ceil(timeout / 2) * NANOS_PER_MS });
    const subject = `$JS.API.CONSUMER.MSG.NEXT.${store.layout.events.name}.${CONSUMER}`;
    store.send(subject, request, { reply: this.subscription.getSubject() });
  }

  private onMessage(message: Msg): void {
    if (message.reply) {
      if (this.state === 'asked' && --this.owed === 0) this.enter('ready');
      this.taker.take(message);
    } else if (this.state === 'asked') this.onStatus(message.headers?.code);
  }

  private onStatus(code: number | undefined): void {
    if (code === EXPIRED) {
      this.enter('ready');
      return;
    }
    // The consumer is gone, or the server is stopping or has no leader.
    this.enter('resting', this.store.pause);
    void this.store.repair();
  }
}

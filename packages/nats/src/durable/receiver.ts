import type { Msg } from '@nats-io/transport-node';
import type { DurableDelivery } from './api.js';
import { setAside } from './aside.js';
import { AttemptNote } from './attempts.js';
import { Delivery } from './delivery.js';
import type { ReceivePlan } from './options.js';
import { Puller, type Taker } from './puller.js';
import type { Store } from './store.js';

export type Handler = (event: unknown, delivery: DurableDelivery) => unknown;

type Outcome = 'handled' | 'interrupted' | { readonly error: unknown };

/**
 * One call of `receive`. The server removes an event only on `acknowledge`, which follows the handler's success or a
 * stored copy in the aside stream. Every other path, a crash included, ends in another delivery.
 */
export class Receiver implements Taker {
  private readonly puller: Puller;
  private readonly jobs = new Map<Delivery, Promise<void>>();
  /** Each ends the wait for one running handler. */
  private readonly interruptions = new Set<(outcome: Outcome) => void>();
  /** Answers that fell due while the connection was down. */
  private readonly unanswered: (() => void)[] = [];
  private heartbeat: NodeJS.Timeout;
  private stopped: Promise<void> | undefined = undefined;
  private readonly forgetPresence: () => void;

  constructor(
    private readonly store: Store,
    private readonly handler: Handler,
    private readonly plan: ReceivePlan,
    /** The node or the channel is closing, so a failure now says nothing about the event. */
    private readonly isEnding: () => boolean,
  ) {
    this.heartbeat = this.beat();
    this.forgetPresence = store.presence.onReturn(() => {
      for (const answer of this.unanswered.splice(0)) answer();
      for (const delivery of this.jobs.keys()) delivery.extend();
    });
    this.puller = new Puller(store, this);
  }

  get room(): number {
    return this.isEnding() ? 0 : this.plan.concurrency - this.jobs.size;
  }

  get isBusy(): boolean {
    return this.jobs.size > 0;
  }

  take(message: Msg): void {
    const delivery = new Delivery(this.store, message);
    const done = (): void => {
      this.jobs.delete(delivery);
      this.puller.wake();
    };
    const onError = (): void => {
      // The count of its attempts is out of reach. The server delivers it again when it hears nothing.
      void this.store.repair();
      done();
    };
    // Not at once: the handler may close this receiver, which must then know of the job.
    const job = Promise.resolve().then(() => this.process(delivery));
    this.jobs.set(delivery, job.then(done, onError));
  }

  /** Takes no more events, and resolves when those that it has are dealt with. */
  stop(): Promise<void> {
    this.stopped ??= this.puller.stop().then(async () => {
      await Promise.all(this.jobs.values());
      this.dispose();
    });
    return this.stopped;
  }

  /** Gives the events of running handlers back, and ignores how those end. */
  interrupt(): void {
    for (const interruption of this.interruptions) interruption('interrupted');
  }

  dispose(): void {
    clearTimeout(this.heartbeat);
    this.forgetPresence();
  }

  private beat(): NodeJS.Timeout {
    const onBeat = (): void => {
      for (const delivery of this.jobs.keys()) delivery.extend();
      this.heartbeat = this.beat();
    };
    return setTimeout(onBeat, this.store.ackWait / 4).unref();
  }

  private async process(delivery: Delivery): Promise<void> {
    const note = new AttemptNote(this.store, delivery);
    let event: unknown;
    try {
      event = delivery.read();
    } catch (error) {
      return this.giveUp(delivery, note, error);
    }
    const noted = delivery.isFirst ? undefined : await note.read();
    if (noted !== undefined && noted >= this.plan.attempts) {
      const why = `it has had ${noted} attempts, and the last may have ended with its process`;
      return this.giveUp(delivery, note, new Error(why));
    }
    const attempt = delivery.isFirst ? 1 : (noted ?? 1) + 1;
    if (!delivery.isFirst) await note.write(attempt);
    const isStopping = this.stopped !== undefined || this.isEnding();
    const outcome = isStopping ? 'interrupted' : await this.run(event, { id: delivery.id, attempt });
    if (outcome === 'handled') return this.remove(delivery, note);
    if (outcome === 'interrupted' || this.isEnding()) {
      await note.write(attempt - 1);
      return this.answer(() => delivery.retryAfter(0));
    }
    if (attempt >= this.plan.attempts) return this.giveUp(delivery, note, outcome.error, attempt);
    const { minDelay, maxDelay } = this.plan;
    this.answer(() => delivery.retryAfter(Math.min(maxDelay, minDelay * 2 ** Math.min(attempt - 1, 64))));
  }

  private async run(event: unknown, details: DurableDelivery): Promise<Outcome> {
    const { handler } = this;
    let end: (outcome: Outcome) => void = () => {};
    const outcome = await new Promise<Outcome>((resolve) => {
      end = resolve;
      this.interruptions.add(end);
      new Promise((handled) => handled(handler(event, details))).then(
        () => resolve('handled'),
        (error) => resolve({ error }),
      );
    });
    this.interruptions.delete(end);
    return outcome;
  }

  private async giveUp(delivery: Delivery, note: AttemptNote, cause: unknown, attempts = 0): Promise<void> {
    if (await setAside(this.store, delivery, cause)) return this.remove(delivery, note);
    // A first attempt leaves no note, and the next delivery would take it for one that got no answer.
    if (attempts === 1) await note.write(attempts);
    this.answer(() => delivery.retryAfter(Math.max(this.plan.maxDelay, this.store.context.timeout)));
  }

  private remove(delivery: Delivery, note: AttemptNote): Promise<void> | undefined {
    this.answer(() => delivery.acknowledge());
    return note.exists ? note.erase() : undefined;
  }

  /** No new event comes while the connection is down, so no more than `concurrency` answers wait. */
  private answer(send: () => void): void {
    if (this.store.presence.isUp) send();
    else this.unanswered.push(send);
  }
}

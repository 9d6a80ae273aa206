import { randomUUID } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Channel } from 'skerry';
import { SkerryError } from 'skerry/reactive';
import { checkFunction } from '#reactive';
import { within } from '../within.js';
import type { DurableChannel, DurableDelivery, PublishOptions, ReceiveOptions } from './api.js';
import { Audit } from './audit.js';
import type { Closable } from './context.js';
import { Intake } from './intake.js';
import { checkId, checkPublishOptions, readReceiveOptions } from './options.js';
import { Publisher } from './publisher.js';
import { type Handler, Receiver } from './receiver.js';
import type { Store } from './store.js';

/** The `DurableChannel` that a program is given. */
export class DurableHandle<T> implements DurableChannel<T> {
  readonly #store: Store;
  readonly #idOf: (event: T) => string;
  readonly #intake: Intake<T>;
  readonly #publisher: Publisher;
  /** Each with the function that lets go of its abort signal. */
  readonly #receivers = new Map<Receiver, () => void>();
  readonly #controls: Closable = {
    stopReceiving: () => this.#stopReceiving(),
    close: (patience) => (this.#closed ??= this.#close(patience)),
  };
  #audit: Audit | undefined = undefined;
  #state: 'open' | 'finishing' | 'closing' = 'open';
  #closed: Promise<void> | undefined = undefined;

  constructor(store: Store, idOf: ((event: T) => string) | undefined) {
    const prefix = randomUUID();
    let count = 0;
    this.#store = store;
    this.#idOf = idOf ?? (() => `${prefix}-${++count}`);
    this.#intake = new Intake(store, (event) =>
      this.#publisher.publish(event, { id: this.#name(event), waitsForRoom: true }),
    );
    this.#publisher = new Publisher(store);
  }

  static controlsOf<T>(channel: DurableHandle<T>): Closable {
    return channel.#controls;
  }

  get channel(): Channel<T> {
    return this.#intake.channel;
  }

  async publish(event: T, options: PublishOptions = {}): Promise<void> {
    checkPublishOptions(options);
    // A handler that `close` waits for may still need to publish.
    if (this.#state === 'closing') throw this.#refuse('publish to');
    const { id = this.#name(event), signal } = options;
    signal?.throwIfAborted();
    await this.#publisher.publish(event, { id, signal, waitsForRoom: false });
  }

  receive(handler: (event: T, delivery: DurableDelivery) => unknown, options: ReceiveOptions = {}): void {
    checkFunction('the handler', handler);
    const plan = readReceiveOptions(options);
    if (this.#state !== 'open') throw this.#refuse('receive from');
    const { signal } = options;
    if (signal?.aborted) return;
    const isEnding = (): boolean => this.#state !== 'open' || this.#intake.isSystemShuttingDown;
    const receiver = new Receiver(this.#store, handler as Handler, plan, isEnding);
    const onAbort = (): void => void receiver.stop().then(() => this.#receivers.delete(receiver));
    signal?.addEventListener('abort', onAbort, { once: true });
    this.#receivers.set(receiver, () => signal?.removeEventListener('abort', onAbort));
    this.#audit ??= new Audit(this.#store);
  }

  close(): Promise<void> {
    return this.#controls.close(Infinity);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #stopReceiving(): Promise<unknown> | undefined {
    const busy = [...this.#receivers.keys()].filter((receiver) => receiver.isBusy);
    if (this.#state === 'open') this.#state = 'finishing';
    return busy.length === 0 ? undefined : Promise.all(busy.map((receiver) => receiver.stop()));
  }

  /** Two steps of at most one timeout each: first for the program's own work, then for the server. */
  async #close(patience: number): Promise<void> {
    const [store, intake, publisher] = [this.#store, this.#intake, this.#publisher];
    const { context } = store;
    const receivers = [...this.#receivers.keys()];
    this.#state = receivers.length > 0 ? 'finishing' : 'closing';
    this.#audit?.stop();
    for (const forgetSignal of this.#receivers.values()) forgetSignal();
    this.#receivers.clear();

    const handled = Promise.all(receivers.map((receiver) => receiver.stop()));
    const seal = (): void => {
      this.#state = 'closing';
      intake.channel.seal();
    };
    if (receivers.length === 0) seal();
    const stored = Promise.all([handled.then(seal), intake.ended]).then(() => publisher.whenIdle());
    const wasInTime = await within(Math.max(Math.min(context.timeout, patience), 0), stored);
    if (!wasInTime) {
      seal();
      intake.refuseSources();
      for (const receiver of receivers) receiver.interrupt();
    }
    // Acknowledgements have no reply, so the flush is what shows that the server has them.
    const flushed = (): Promise<void> => stored.then(() => context.client.connection.flush());
    if (store.presence.isUp) await within(context.timeout, flushed());

    store.isClosed = true;
    intake.close();
    publisher.close();
    for (const receiver of receivers) receiver.dispose();
    // The reports of what was given up come first.
    await nextTurn();
    context.onClosed(this.#controls);
  }

  #name(event: T): string {
    const idOf = this.#idOf;
    const id = idOf(event);
    checkId('the result of the id option', id);
    return id;
  }

  #refuse(what: string): SkerryError {
    return new SkerryError('ERR_CHANNEL_CLOSED', `cannot ${what} ${this.#store.title}, which is closed; open it again`);
  }
}

import { type EventStream, SkerryError } from 'skerry/reactive';
import { checkFunction } from '#reactive';
import type { Exit } from '../api/ref.js';
import type { ChannelHandle } from '../channel/channel.js';
import { send } from '../channel/send.js';
import { SEALED, STOPPING } from '../memory/slot.js';
import { checkKeys } from '../options.js';
import { ContextHandle } from './context.js';
import type { Stage } from './extras.js';
import type { Life } from './life.js';
import { stopItself } from './own-stop.js';
import { RefHandle } from './ref.js';
import { Watch } from './watch.js';

/** The `Isolate` that a setup is given. Its parts are made on first use, so that an idle isolate stays small. */
export class Self extends ContextHandle {
  readonly #life: Life;

  constructor(life: Life) {
    super(life);
    this.#life = life;
  }

  get name(): string {
    return this.#life.name;
  }

  get channel(): ChannelHandle {
    return this.#life.channel;
  }

  get ref(): RefHandle {
    const extras = this.#life.more();
    extras.ref ??= new RefHandle(new Watch(this.channel));
    return extras.ref;
  }

  get events(): EventStream<unknown> {
    return this.#life.openFeed();
  }

  get signal(): AbortSignal {
    return this.#life.signal;
  }

  get lifecycle(): EventStream<Stage> {
    return this.#life.lifecycle;
  }

  get failures(): EventStream<unknown> {
    return this.#life.failures;
  }

  get currentCall(): { readonly signal: AbortSignal } {
    const call = this.#life.currentCall;
    if (call !== undefined) return { signal: call.signal };
    throw new SkerryError('ERR_NO_CURRENT_CALL', 'read self.currentCall inside a method, before its first await');
  }

  receive(handler: (event: unknown) => unknown, options?: { onError?: (error: unknown) => void }): void {
    checkFunction('the handler', handler);
    if (options !== undefined) checkKeys('the options of receive', options, ['onError']);
    if (options?.onError !== undefined) checkFunction('onError', options.onError);
    this.#life.addHandler(handler, options?.onError);
  }

  later(event: unknown): void {
    send(this.channel, this.#life, event, SEALED | STOPPING);
  }

  onStop(cleanup: (exit: Exit) => unknown): void {
    checkFunction('the hook', cleanup);
    this.#life.addHook(cleanup);
  }

  stop(): void {
    if (this.#life.standing !== 'ended') stopItself(this.#life);
  }
}

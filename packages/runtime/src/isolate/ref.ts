import type { WaitOptions } from 'skerry/reactive';
import type { Exit } from '../api/ref.js';
import type { ChannelHandle } from '../channel/channel.js';
import { codeOf, quote } from '../errors.js';
import { CLOSED } from '../memory/slot.js';
import { readStopTimeout } from '../options.js';
import type { Host } from '../thread/host.js';
import { currentOwner } from '../thread/owner.js';
import { mergeOptions, Remote } from './remote.js';
import type { Watch } from './watch.js';

export class RefHandle extends Remote {
  readonly #watch: Watch;

  constructor(
    watch: Watch,
    readonly options: WaitOptions | undefined = undefined,
  ) {
    super();
    this.#watch = watch;
  }

  get watch(): Watch {
    return this.#watch;
  }

  get host(): Host {
    return this.#watch.channel.host;
  }

  get name(): string {
    return this.#watch.channel.name;
  }

  get channel(): ChannelHandle {
    return this.#watch.channel;
  }

  get ready(): Promise<void> {
    return this.#watch.ready;
  }

  get exited(): Promise<Exit> {
    return this.#watch.exited;
  }

  invoke(method: string, args: unknown[], options: WaitOptions | undefined): Promise<unknown> {
    const watch = this.#watch;
    const { host } = watch.channel;
    host.meter?.count(currentOwner(host), watch.channel, 'calls');
    return host.calls.call(watch, method, args, options);
  }

  mayRestart(error: unknown): boolean {
    const isThreadDeath = codeOf((error as Error | undefined)?.cause) === 'ERR_THREAD_DIED';
    return isThreadDeath && !(this.channel.flags & CLOSED);
  }

  with(options: WaitOptions): RefHandle {
    return new RefHandle(this.#watch, mergeOptions(this.options, options));
  }

  withoutOptions(): RefHandle {
    return this.options === undefined ? this : new RefHandle(this.#watch);
  }

  stop(options?: { timeout?: number }): Promise<Exit> {
    const timeout = readStopTimeout(options);
    const { exited } = this;
    this.#watch.stop(timeout);
    return exited;
  }

  kill(): Promise<Exit> {
    const { exited } = this;
    this.#watch.kill(false);
    return exited;
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `Ref(${quote(this.name)})`;
  }
}

import type { WaitOptions } from 'skerry/reactive';
import { Portable } from '#transport';
import type { Exit } from '../api/ref.js';
import type { ChannelHandle } from '../channel/channel.js';
import { quote } from '../errors.js';
import { checkWaitOptions, readStopTimeout } from '../options.js';
import type { Watch } from './watch.js';

type Method = (...args: unknown[]) => Promise<unknown>;
type Invoke = (method: string, args: unknown[]) => Promise<unknown>;

const MOST_CACHED_METHODS = 256;
/** What `await`, `JSON.stringify` and test matchers look for on any object. */
const NOT_METHODS = new Set(['then', 'toJSON', 'asymmetricMatch', '$$typeof', 'constructor']);
const STATE = Symbol('calls');

interface Methods {
  [name: string]: Method;
  readonly [STATE]: { readonly invoke: Invoke; cached: number };
}

/** The prototype of every `ref.call`. Only a method's first use reaches the proxy; then it is a plain property. */
const makesMethods = new Proxy(Object.create(null), {
  get(_target, name, methods: Methods): Method | undefined {
    if (typeof name !== 'string' || NOT_METHODS.has(name)) return undefined;
    const state = methods[STATE];
    const { invoke } = state;
    const method: Method = (...args) => invoke(name, args);
    if (state.cached++ < MOST_CACHED_METHODS) Object.defineProperty(methods, name, { value: method });
    return method;
  },
});

export function createMethods(invoke: Invoke): Record<string, Method> {
  return Object.create(makesMethods, { [STATE]: { value: { invoke, cached: 0 } } });
}

export class RefHandle extends Portable {
  readonly #watch: Watch;
  readonly #options: WaitOptions | undefined;
  #methods: Record<string, Method> | undefined = undefined;

  constructor(watch: Watch, options?: WaitOptions) {
    super();
    this.#watch = watch;
    this.#options = options;
  }

  get name(): string {
    return this.#watch.channel.name;
  }

  get channel(): ChannelHandle {
    return this.#watch.channel;
  }

  get call(): Record<string, Method> {
    return this.#methods ?? this.#makeMethods();
  }

  get ready(): Promise<void> {
    return this.#watch.ready;
  }

  get exited(): Promise<Exit> {
    return this.#watch.exited;
  }

  with(options: WaitOptions): RefHandle {
    checkWaitOptions(options);
    const { timeout = this.#options?.timeout, signal = this.#options?.signal } = options;
    return new RefHandle(this.#watch, { timeout, signal });
  }

  withoutOptions(): RefHandle {
    return this.#options === undefined ? this : new RefHandle(this.#watch);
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

  #makeMethods(): Record<string, Method> {
    const watch = this.#watch;
    const options = this.#options;
    const { calls } = watch.channel.host;
    this.#methods = createMethods((method, args) => calls.call(watch, method, args, options));
    return this.#methods;
  }
}

import type { WaitOptions } from 'skerry/reactive';
import type { Channel } from './channel.js';
import type { SpawnOptions } from './isolate.js';
import type { Calls, Exit, Iterations, Ref } from './ref.js';

export interface PoolOptions extends SpawnOptions {
  /** Default: one member for each pool thread. */
  size?: number;
  /** Which member gets an event or call. Default `'least-busy'`. */
  routing?: 'least-busy' | 'round-robin' | 'random';
}

type CallsToAll<Api, Each = Calls<Api>> = {
  [K in keyof Each]: Each[K] extends (...args: infer Args) => Promise<infer Result>
    ? (...args: Args) => Promise<Result[]>
    : never;
};

/** Like isolates behind one handle. It can be sent to any isolate. */
export interface Pool<Event = never, Api = unknown> {
  /** Each event goes to one member. Sealing it seals them all. */
  readonly channel: Channel<Event>;
  /** Each call goes to one member. */
  readonly call: Calls<Api>;
  readonly iterate: Iterations<Api>;
  /** To every member. A call gives their results in the order of `members`. */
  readonly broadcast: { readonly channel: Channel<Event>; readonly call: CallsToAll<Api> };
  readonly members: readonly Ref<Event, Api>[];
  readonly ready: Promise<void>;
  readonly exited: Promise<readonly Exit[]>;
  with(options: WaitOptions): this;
  /** The same member for equal keys, from every thread. */
  byKey(key: string | number): Ref<Event, Api>;
  stop(options?: { timeout?: number }): Promise<readonly Exit[]>;
}

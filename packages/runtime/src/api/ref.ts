import type { AsyncValue, EventStream, ListSignal, Signal, WaitOptions } from 'skerry/reactive';
import type { Channel } from './channel.js';

export type Exit = { reason: 'completed' | 'stopped' | 'killed' } | { reason: 'failed'; error: unknown };

/** The members of `Api` that are of one kind. */
type Only<Api, Kind> = { [K in keyof Api as Api[K] extends Kind ? K : never]: Api[K] };

export type Calls<Api, Methods = Only<Api, (...args: never[]) => unknown>> = {
  [K in keyof Methods]: Methods[K] extends (...args: infer Args) => infer Result
    ? (...args: Args) => Promise<Awaited<Result>>
    : never;
};

export type Iterations<Api, Methods = Only<Api, (...args: never[]) => AsyncIterable<unknown>>> = {
  [K in keyof Methods]: Methods[K] extends (...args: infer Args) => AsyncIterable<infer Item>
    ? (...args: Args) => AsyncIterable<Item>
    : never;
};

type SignalMirrors<Api, Signals = Only<Api, { peek(): unknown }>> = {
  [K in keyof Signals]: Signals[K] extends Signal<infer T>
    ? Signal<[T] extends [AsyncValue<infer Loaded>] ? AsyncValue<Loaded> : AsyncValue<T>>
    : never;
};

/** Empty until the first items arrive; `state` tells loading from failed. */
type ListMirrors<Api, Lists = Only<Api, { deltas: unknown }>> = {
  [K in keyof Lists]: Lists[K] extends ListSignal<infer T>
    ? ListSignal<T> & { readonly state: Signal<AsyncValue<void>> }
    : never;
};

type StreamMirrors<Api, Streams = Only<Api, { isEnded: boolean }>> = {
  [K in keyof Streams]: Streams[K] extends EventStream<infer T> ? EventStream<T> : never;
};

/** A handle to an isolate. It can be sent to any isolate, and stays valid across restarts. */
export interface Ref<in Event = never, out Api = unknown> {
  readonly name: string;
  readonly channel: Channel<Event>;
  /** The methods that its setup returned. */
  readonly call: Calls<Api>;
  /** Those of its methods that are async generators. */
  readonly iterate: Iterations<Api>;
  /** The reactives that its setup returned, mirrored on this thread while they are observed. */
  readonly signals: SignalMirrors<Api>;
  readonly lists: ListMirrors<Api>;
  readonly streams: StreamMirrors<Api>;
  /** Resolves when setup has finished; rejects if loading or setup failed. */
  readonly ready: Promise<void>;
  /** Never rejects. */
  readonly exited: Promise<Exit>;
  /** The same isolate, with a deadline or an abort signal on its calls. */
  with(options: WaitOptions): this;
  /** Refuses new work, finishes what is queued and runs the hooks. Kills it after `timeout` (default 5,000). */
  stop(options?: { timeout?: number }): Promise<Exit>;
  /** Ends it without its queue or its hooks. */
  kill(): Promise<Exit>;
}

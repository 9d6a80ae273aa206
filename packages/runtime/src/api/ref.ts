import type { WaitOptions } from 'skerry/reactive';
import type { Channel } from './channel.js';

export type Exit = { reason: 'completed' | 'stopped' | 'killed' } | { reason: 'failed'; error: unknown };

/** The members of `Api` that are of one kind. */
type Only<Api, Kind> = { [K in keyof Api as Api[K] extends Kind ? K : never]: Api[K] };

export type Calls<Api, Methods = Only<Api, (...args: never[]) => unknown>> = {
  [K in keyof Methods]: Methods[K] extends (...args: infer Args) => infer Result
    ? (...args: Args) => Promise<Awaited<Result>>
    : never;
};

/** A handle to an isolate. It can be sent to any isolate, and stays valid across restarts. */
export interface Ref<in Event = never, out Api = unknown> {
  readonly name: string;
  readonly channel: Channel<Event>;
  /** The methods that its setup returned. */
  readonly call: Calls<Api>;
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

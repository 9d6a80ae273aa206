import type { Channel, EventStream, Ref, System, SystemOptions } from 'skerry';

export interface TestSystemOptions extends Pick<SystemOptions, 'callTimeout' | 'offloadLimit'> {
  /** Decides the order of delivery: the same seed gives the same run. Default: `SKERRY_SEED`, or else 1. */
  seed?: number;
  /** Simulated pool threads. Default 2. */
  threads?: number;
}

export interface SeedOptions extends TestSystemOptions {
  /** How many seeds to try, from 1 up. Default 100. With `seed` or `SKERRY_SEED`, that one alone is tried. */
  seeds?: number;
}

/**
 * Keeps events until the test asks for them. A wait rejects with the source's error if that comes first, with
 * `ERR_STREAM_ENDED` if the source has ended, and with `ERR_STALLED` if nothing is left that could send.
 */
export interface Probe<T> {
  /** Every event so far, taken or not. */
  readonly received: readonly T[];
  /** Takes the oldest event that matches, and leaves the others. */
  next<Match extends T>(matches: (event: T) => event is Match): Promise<Match>;
  next(matches?: (event: T) => boolean): Promise<T>;
  /** Takes the oldest `count` events. */
  take(count: number): Promise<T[]>;
}

/** A system on one thread. It runs whenever the test awaits, and jumps to the next timer when nothing else can run. */
export interface TestSystem extends System {
  readonly seed: number;
  /** Virtual milliseconds since it was made. */
  readonly now: number;
  /** Lets exactly this much time pass, and runs all that can run by then. `advance(0)` lets the system come to rest. */
  advance(duration: number): Promise<void>;
  /** A probe with a channel of its own, to hand to isolates. */
  probe<T>(): Probe<T> & { readonly channel: Channel<T> };
  /** A probe of what a stream, such as `failures`, emits from now on. */
  probe<T>(stream: EventStream<T>): Probe<T>;
  /** Fails an isolate as if its code had thrown `error`: at once, or as soon as it has started or restarted. */
  fail(ref: Ref, error: unknown): Promise<void>;
  /** Kills the thread of an isolate, as soon as that has started or restarted. Resolves when the system has noticed. */
  killThread(ref: Ref): Promise<void>;
}

import type { ResourceLimits } from 'node:worker_threads';
import type { EventStream, WaitOptions } from 'skerry/reactive';
import type { Inbox, MailboxOptions } from './channel.js';
import type { Family, FamilyOptions } from './family.js';
import type { Pool, PoolOptions } from './pool.js';
import type { Exit, Ref } from './ref.js';

export interface RestartOptions {
  /** How many restarts `within` a period are allowed. Default 5, within 30,000. */
  max?: number;
  within?: number;
  /** The wait before the first of them, which doubles up to `maxDelay`. Default 10, up to 5,000. */
  minDelay?: number;
  maxDelay?: number;
}

export interface GroupOptions {
  /** When a member fails, restart every member, or that one and those spawned after it. */
  strategy: 'one-for-all' | 'rest-for-one';
  /** One budget for all members. */
  restart?: RestartOptions;
}

/** Isolates that restart together. */
export interface Group {
  spawn<Event, Args, Api>(
    definition: IsolateDefinition<Event, Args, Api>,
    ...rest: ArgsThen<NoInfer<Args>, Omit<SpawnOptions, 'onFailure' | 'restart' | 'node'>>
  ): Ref<Event, Api>;
}

export interface SpawnOptions {
  /** Unique in the system while the isolate lives; `lookup` finds it. */
  name?: string;
  /** In a cluster: the name of the node to run it on, or `'least-loaded'`. Default: this one. */
  node?: string;
  /** Default `'pool'`. A number picks a pool thread, counting from 0. */
  placement?: 'pool' | 'dedicated' | 'main' | number;
  /** How many async handlers and calls may be under way at once. Default 1. */
  concurrency?: number;
  /** Handles its mailbox once a period, not on arrival. */
  period?: number;
  mailbox?: MailboxOptions;
  /** Default `'stop'`. */
  onFailure?: 'stop' | 'resume' | 'restart' | 'escalate';
  restart?: RestartOptions;
  /** For a dedicated thread. */
  resourceLimits?: ResourceLimits;
}

export type ArgsThen<Args, Options> = undefined extends Args
  ? [args?: Args, options?: Options]
  : [args: Args, options?: Options];

/** What both the system and an isolate can do. What an isolate makes, it owns. */
export interface Context {
  /** Starts an isolate. The ref works at once: what is sent to it waits until its setup has finished. */
  spawn<Event, Args, Api>(
    definition: IsolateDefinition<Event, Args, Api>,
    ...rest: ArgsThen<NoInfer<Args>, SpawnOptions>
  ): Ref<Event, Api>;
  spawnPool<Event, Args, Api>(
    definition: IsolateDefinition<Event, Args, Api>,
    ...rest: ArgsThen<NoInfer<Args>, PoolOptions>
  ): Pool<Event, Api>;
  spawnFamily<Event, Key, Api>(
    definition: IsolateDefinition<Event, Key, Api>,
    options?: FamilyOptions,
  ): Family<Key, Event, Api>;
  group(options: GroupOptions): Group;
  /** Rejects if the name is taken by another definition; waits for the name up to `timeout` (default 0). */
  lookup<Event, Args, Api>(
    definition: IsolateDefinition<Event, Args, Api>,
    name: string,
    options?: WaitOptions,
  ): Promise<Ref<Event, Api> | undefined>;
  /** A further channel. It keeps its isolate alive until it ends, unless it is a daemon. */
  open<T>(options?: MailboxOptions & { daemon?: boolean }): Inbox<T>;
  /**
   * Runs a task on a thread that hosts no isolates. `timeout` (default `callTimeout`) includes the wait for a thread.
   * It, `signal` and the end of the calling isolate each end the task, even in an endless loop.
   */
  offload<Input, Output>(
    task: Task<Input, Output>,
    input: NoInfer<Input>,
    options?: WaitOptions,
  ): Promise<Awaited<Output>>;
}

/** A function that any thread can load: for `offload`, and for a `compose` whose channel must travel. */
export interface Task<Input, Output> {
  (input: Input): Output;
  readonly module: string;
}

/** An isolate as its own code sees it. */
export interface Isolate<Event = never> extends Context, Inbox<Event> {
  readonly name: string;
  readonly ref: Ref<Event>;
  /** Aborted when this run of the isolate ends in any way. Pass it to timers, sockets and servers. */
  readonly signal: AbortSignal;
  /** Like `events.subscribe`, but a returned promise holds back the next event or call. */
  receive(handler: (event: Event) => unknown, options?: { onError?: (error: unknown) => void }): void;
  /** Queues an event for itself, even after the seal. */
  later(event: Event): void;
  readonly lifecycle: EventStream<'started' | 'idle' | 'stopping'>;
  /** The errors that it survived under `onFailure: 'resume'`. */
  readonly failures: EventStream<unknown>;
  /** The call being handled. Read it before the method's first `await`. */
  readonly currentCall: { readonly signal: AbortSignal };
  /** Runs when the isolate ends, unless it is killed. Hooks run one at a time, the last added first. */
  onStop(cleanup: (exit: Exit) => unknown): void;
  /** Begins a graceful stop, as `ref.stop()` does. */
  stop(): void;
}

export interface IsolateDefinition<Event, Args, Api> {
  readonly name: string;
  readonly setup: (self: Isolate<Event>, args: Args) => Api | Promise<Api>;
}

export type RefOf<Definition> =
  Definition extends IsolateDefinition<infer Event, infer _Args, infer Api> ? Ref<Event, Api> : never;

import type { ChannelHandle } from '../channel/channel.js';
import type { NameQuery } from '../wire/frame.js';
import type { StandIn } from './stand-in.js';

/** What joins a system to others. It lives on the main thread, and the runtime knows no more of a cluster than this. */
export interface Gateway {
  /** For an isolate that is being spawned on a node, once the first frame for it has come. */
  createStandIn(slot: number, generation: number): StandIn;
  /** The flags of an `IS_EXPORTED` channel have changed, or its isolate has exited. */
  onFlagged(slot: number): void;
  onThreadDeath(thread: number): void;
  /** False for good if its joining failed. */
  readonly isMember: boolean;
  /** Are the names of this definition's isolates unique in the whole cluster? */
  shares(module: string, definition: string): boolean;
  /** Rejects with the reason if this node cannot have the name. */
  claim(name: string): Promise<void>;
  release(name: string): void;
  /** Keeps the query's time itself. */
  find(query: NameQuery, signal: AbortSignal): Promise<ChannelHandle | undefined>;
  /** Before a shutdown, while the program can still call its isolates. Undefined if there is nothing to wait for. */
  finishWork(timeout: number): Promise<unknown> | undefined;
  /** A shutdown begins. The isolates that other nodes spawned here become the program's children. */
  beginShutdown(timeout: number): void;
  /** The isolates have exited: sends what is left, and leaves. */
  close(): Promise<void>;
}

import { AsyncLocalStorage, AsyncResource, executionAsyncId } from 'node:async_hooks';
import { scope as createScope, type EventStream, type Scope } from 'skerry/reactive';
import { isFedBy, setAmbientScope } from '#reactive';
import type { Attachment } from '../channel/attachment.js';
import type { ChannelHandle } from '../channel/channel.js';
import type { InboxReader } from '../channel/inbox.js';
import type { Definition } from '../isolate/definition.js';
import type { Drain } from '../isolate/drain.js';
import type { Watch } from '../isolate/watch.js';
import type { Host } from './host.js';
import type { OwnedTimers } from './timers.js';

const storage = new AsyncLocalStorage<Owner>();

/** The isolate whose code is running, also after an `await` and in its timers. */
export function runningOwner(): Owner | undefined {
  return storage.getStore();
}

/** The owner that was entered last, and the async id of its context. Asking the storage costs several times as much. */
export const entered: { owner: Owner | undefined; id: number } = { owner: undefined, id: -1 };

export function currentOwner(host: Host): Owner {
  const owner = executionAsyncId() === entered.id ? entered.owner : storage.getStore();
  return owner !== undefined && owner.host === host ? owner : host.root;
}

const findScope = (): Scope | undefined => storage.getStore()?.scope;
const createResource = (): AsyncResource => new AsyncResource('SkerryIsolate', { requireManualDestroy: true });

/** Entering a resource made once is many times cheaper than `AsyncLocalStorage.run` for every turn. */
export function createContext(owner: Owner): AsyncResource {
  setAmbientScope(findScope);
  return storage.run(owner, createResource);
}

/** On whose behalf code runs: the main program, or one run of an isolate. It owns what that code makes. */
export abstract class Owner {
  /** What an owner sends once it has ended is a dead letter. */
  standing: 'live' | 'draining' | 'ended' = 'live';
  /** Grows with everything that it handles. */
  activity = 0;
  /** Calls and tasks that it has yet to hear of. */
  pendingCalls = 0;
  firstChild: Watch | undefined = undefined;
  attachments: Set<Attachment> | undefined = undefined;
  inboxes: Set<InboxReader> | undefined = undefined;
  drain: Drain | undefined = undefined;

  constructor(readonly host: Host) {}

  abstract readonly name: string;
  abstract readonly scope: Scope | undefined;
  /** None for the program, whose timers are its own affair. */
  abstract readonly timers: OwnedTimers | undefined;
  /** Its own channel, if it is an isolate. */
  abstract readonly channel: ChannelHandle | undefined;

  /** Could a wait of its keep something from ending? An idle isolate's cannot: a shutdown ends it. */
  abstract readonly isWaiting: boolean;

  /** Throws if it may make nothing new. */
  abstract checkLive(what: string): void;

  /** Runs `task`, with this owner as `this`, in its async context. */
  abstract enter<Argument>(task: (this: this, argument: Argument) => void, argument: Argument): void;

  /** Its code threw, and nothing caught the error. */
  abstract fail(error: unknown): void;

  /** Something that it owns has changed, so it may be able to go on or to end. */
  abstract wake(): void;

  /** Those of the flags on `channel` that do not bar this owner. */
  abstract excuses(channel: ChannelHandle, flags: number): number;

  /** Runs code of the user's from within the runtime. */
  guard(task: () => void): void {
    try {
      task();
    } catch (error) {
      this.fail(error);
    }
  }

  /** Runs `cleanup` when it has ended. Returns the function that takes that back. */
  onExpiry(cleanup: () => void): () => void {
    const { scope } = this;
    if (scope === undefined) return () => {};
    let isWanted = true;
    const link = scope.run(() => createScope());
    link.onDispose(() => isWanted && cleanup());
    return () => {
      isWanted = false;
      link.dispose();
    };
  }

  /** The owner that stands for this one's code now. */
  get acting(): Owner {
    return this;
  }

  get definition(): Definition | undefined {
    return undefined;
  }

  /** It has failed, and its run is about to end. */
  get isFailing(): boolean {
    return false;
  }

  /** It only passes on what was sent on another node. */
  get isRelay(): boolean {
    return false;
  }

  /** It goes on after an error. */
  get resumes(): boolean {
    return false;
  }

  /** Does its parent keep this channel open through its restarts? */
  isKept(_channel: ChannelHandle): boolean {
    return false;
  }

  /** It has begun (1) or ceased (-1) to keep a channel open for a child that restarts. */
  onKept(_channel: ChannelHandle, _change: 1 | -1): void {}

  /** A stream that it attached has filled a channel (1), or has room again (-1). */
  stall(_change: 1 | -1): void {}

  /** Runs `settle` once the events that came before it have been handled, or cannot be for now. */
  inOrder<Argument>(settle: (argument: Argument) => void, argument: Argument): void {
    settle(argument);
  }

  /** Does the stream carry events that were sent to this owner? */
  reads(stream: EventStream<unknown>): boolean {
    for (const inbox of this.inboxes ?? []) if (isFedBy(stream, inbox.feed)) return true;
    return false;
  }

  /** Is anything reading its events as a stream, as a generator that it attached might? */
  get hasStreamReader(): boolean {
    for (const inbox of this.inboxes ?? []) if (inbox.feed.isWired) return true;
    return false;
  }

  /** A stream that it attached had an error. Returns true if that is this owner's failure, not an event to pass on. */
  owns(_error: unknown, _stream: EventStream<unknown>): boolean {
    return false;
  }

  /** It is about to see this error from one of its sources. */
  noteFault(_error: unknown): void {}

  adopt(child: Watch): void {
    child.parent = this;
    child.nextSibling = this.firstChild;
    if (this.firstChild) this.firstChild.previousSibling = child;
    this.firstChild = child;
    this.drain?.onSpawn(child);
  }

  disown(child: Watch): void {
    const { previousSibling, nextSibling } = child;
    if (previousSibling) previousSibling.nextSibling = nextSibling;
    else this.firstChild = nextSibling;
    if (nextSibling) nextSibling.previousSibling = previousSibling;
    child.parent = child.previousSibling = child.nextSibling = undefined;
    this.drain?.onAnswer(child, true);
    if (this.firstChild === undefined) this.wake();
  }

  forEachChild(visit: (child: Watch) => void): void {
    for (let child = this.firstChild; child !== undefined; child = child.nextSibling) visit(child);
  }
}

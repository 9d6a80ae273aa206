import { AsyncValue, batch, computed, type EventStream, type ListSignal, type Signal, signal } from 'skerry/reactive';
import { Feed, isAsyncValue, ListFeed, toError, toReloading } from '#reactive';
import type { AnyChannel } from '../channel/channel.js';
import { byName } from '../isolate/by-name.js';
import type { Remote } from '../isolate/remote.js';
import type { Owner } from '../thread/owner.js';
import { Connection, type Observer } from './connection.js';
import type { ListUpdate, MirrorKind, StateUpdate } from './protocol.js';

type State = AsyncValue<unknown>;
/** Returns none if the observer can no longer open anything, in which case it has been told. */
type Connect = (observer: Observer) => Connection | undefined;
/** Called when a mirror is wired. Returns what to call when it is unwired. */
type Enlist = () => () => void;

/**
 * Each owner's signals and lists that are observed now. `family.get` and `ref.with` give a new handle every time, and a
 * computed that calls them would otherwise meet a new mirror, still loading, whenever the last one had its value.
 */
const observed = new WeakMap<Owner, Map<string, unknown>>();

function share(owner: Owner, key: string, make: (enlist: Enlist) => unknown): unknown {
  const mirrors = observed.get(owner) ?? new Map<string, unknown>();
  observed.set(owner, mirrors);
  const mirror: unknown =
    mirrors.get(key) ??
    make(() => {
      mirrors.set(key, mirror);
      return () => mirrors.get(key) === mirror && mirrors.delete(key);
    });
  return mirror;
}

/** The same for all handles to one isolate. A family's keys share a channel, and differ in name. */
function identify(remote: Remote): string {
  const [{ slot, generation }] = (remote as Remote & { channel: AnyChannel }).channel.target.channels;
  return `${slot} ${generation} ${remote.name}`;
}

/** The state of a mirror. `onEvent` gives the state that an event leads to. */
function mirrorState(
  name: string,
  connect: Connect,
  enlist: Enlist,
  onEvent: (event: unknown) => State,
): Signal<State> {
  // What is kept while nothing observes it may be out of date, so it counts as loading.
  const stale = (): void => state.update((last) => (last.hasValue || last.hasError ? toReloading(last) : last));
  const fail = (error: unknown): void => state.update((last) => toError(last, error));
  let hasEnded = false;
  const onWire = (): (() => void) => {
    // A family's key may have a new member by now.
    if (hasEnded) stale();
    hasEnded = false;
    const delist = enlist();
    const connection = connect({
      onEvent(event) {
        const update = event as StateUpdate;
        if ('error' in update) fail(update.error);
        else batch(() => state.set(onEvent(update)));
      },
      onError: fail,
      onInterrupted: stale,
      onEnd(exited) {
        hasEnded = true;
        fail(exited);
      },
    });
    return () => {
      delist();
      connection?.close();
      if (!hasEnded) stale();
    };
  };
  const state = signal<State>(AsyncValue.loading(), { onWire });
  return computed(() => state.get(), { name });
}

function mirrorSignal(name: string, connect: Connect, enlist: Enlist): Signal<State> {
  return mirrorState(name, connect, enlist, (event) => {
    const { value } = event as { value: unknown };
    return isAsyncValue(value) ? (value as State) : AsyncValue.data(value);
  });
}

function mirrorList(
  name: string,
  connect: Connect,
  enlist: Enlist,
): ListSignal<unknown> & { readonly state: Signal<State> } {
  const loaded = AsyncValue.data(undefined);
  const feed: ListFeed<unknown> = new ListFeed(() => {
    const subscription = state.subscribe(() => {}, { scope: null });
    return () => subscription.dispose();
  });
  const state = mirrorState(name, connect, enlist, (event) => {
    const update = event as ListUpdate;
    if ('items' in update) feed.replace(update.items);
    else feed.apply(update.deltas);
    return loaded;
  });
  return Object.assign(feed.list, { state });
}

function mirrorStream(connect: Connect): EventStream<unknown> {
  let connection: Connection | undefined;
  let isConnected = false;
  const observer: Observer = {
    onEvent: (event) => feed.push(event),
    onError: (error) => feed.pushError(error),
    // Events may have been missed, and that must show.
    onInterrupted: (cut) => feed.pushError(cut),
    onEnd(_exited, cut) {
      try {
        if (cut !== undefined) feed.pushError(cut);
      } finally {
        feed.finish();
      }
    },
  };
  const feed: Feed<unknown> = new Feed({
    onDemand() {
      if (feed.isWired !== isConnected) {
        isConnected = feed.isWired;
        connection?.close();
        connection = isConnected ? connect(observer) : undefined;
      }
      connection?.setHeld(feed.isHeld);
    },
  });
  return feed;
}

/** One owner's mirrors of one isolate. */
export class Mirrors {
  readonly signals: Record<string, unknown>;
  readonly lists: Record<string, unknown>;
  readonly streams: Record<string, unknown>;

  constructor(remote: Remote, owner: Owner) {
    const connector =
      (kind: MirrorKind, name: string): Connect =>
      (observer) => {
        try {
          return new Connection(remote, owner, kind, name, observer).open();
        } catch (error) {
          // Not from inside the subscription that asked for it.
          owner.host.pump.soon(() => owner.enter(() => owner.guard(() => observer.onEnd(error, error)), undefined));
          return undefined;
        }
      };
    const states = (kind: MirrorKind, make: typeof mirrorSignal | typeof mirrorList): Record<string, unknown> =>
      byName((name) =>
        share(owner, JSON.stringify([identify(remote), kind, name]), (enlist) =>
          make(`${remote.name}.${name}`, connector(kind, name), enlist),
        ),
      );
    this.signals = states('signal', mirrorSignal);
    this.lists = states('list', mirrorList);
    this.streams = byName((name) => mirrorStream(connector('stream', name)));
  }
}

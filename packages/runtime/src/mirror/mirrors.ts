import { AsyncValue, batch, computed, type EventStream, type ListSignal, type Signal, signal } from 'skerry/reactive';
import { Feed, isAsyncValue, ListFeed, toError, toReloading } from '#reactive';
import { byName } from '../isolate/by-name.js';
import type { Remote } from '../isolate/remote.js';
import type { Owner } from '../thread/owner.js';
import { Connection, type Observer } from './connection.js';
import type { ListUpdate, MirrorKind } from './protocol.js';

type State = AsyncValue<unknown>;
/** Returns none if the observer can no longer open anything, in which case it has been told. */
type Connect = (observer: Observer) => Connection | undefined;

/** The state of a mirror. `onEvent` gives the state that an event leads to. */
function mirrorState(name: string, connect: Connect, onEvent: (event: unknown) => State): Signal<State> {
  // What is kept while nothing observes it may be out of date, so it counts as loading.
  const stale = (): void => state.update((last) => (last.hasValue || last.hasError ? toReloading(last) : last));
  const fail = (error: unknown): void => state.update((last) => toError(last, error));
  const onWire = (): (() => void) => {
    let hasEnded = false;
    const connection = connect({
      onEvent: (event) => batch(() => state.set(onEvent(event))),
      onError: fail,
      onInterrupted: stale,
      onEnd(exited) {
        hasEnded = true;
        fail(exited);
      },
    });
    return () => {
      connection?.close();
      if (!hasEnded) stale();
    };
  };
  const state = signal<State>(AsyncValue.loading(), { onWire });
  return computed(() => state.get(), { name });
}

function mirrorSignal(name: string, connect: Connect): Signal<State> {
  return mirrorState(name, connect, (value) => (isAsyncValue(value) ? (value as State) : AsyncValue.data(value)));
}

function mirrorList(name: string, connect: Connect): ListSignal<unknown> & { readonly state: Signal<State> } {
  const loaded = AsyncValue.data(undefined);
  const feed: ListFeed<unknown> = new ListFeed(() => {
    const subscription = state.subscribe(() => {}, { scope: null });
    return () => subscription.dispose();
  });
  const state = mirrorState(name, connect, (event) => {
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
    this.signals = byName((name) => mirrorSignal(`${remote.name}.${name}`, connector('signal', name)));
    this.lists = byName((name) => mirrorList(`${remote.name}.${name}`, connector('list', name)));
    this.streams = byName((name) => mirrorStream(connector('stream', name)));
  }
}

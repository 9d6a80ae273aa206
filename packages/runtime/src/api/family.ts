import type { SpawnOptions } from './isolate.js';
import type { Ref } from './ref.js';

export interface FamilyOptions extends Omit<SpawnOptions, 'node'> {
  /** How long a member may go unused before it is stopped. Default 60,000; `Infinity` for never. */
  idleTimeout?: number;
}

/** One isolate for each key. It can be sent to any isolate. */
export interface Family<Key, Event = never, Api = unknown> {
  /** The one isolate for this key, started on first use with the key as its argument. The ref outlives it. */
  get(key: Key): Ref<Event, Api>;
}

import type { Delta } from 'skerry/reactive';
import type { Exit } from '../api/ref.js';

/**
 * A mirror is an inbox of the observer's, to which the isolate attaches one of its reactives. So it has a channel's
 * order, backpressure and clean-up, also when either thread dies.
 */

export type MirrorKind = 'signal' | 'list' | 'stream';

/** The name of every mirror's channel. What is dropped there was sent by nobody, and is no dead letter. */
export const MIRROR = 'an observer';

export type ListUpdate = { readonly items: readonly unknown[] } | { readonly deltas: readonly Delta<unknown>[] };

/**
 * The events of a signal's or list's mirror; a stream's are its own. An error is one of them, so that a slow observer
 * skips errors as it skips values.
 */
export type StateUpdate = { readonly value: unknown } | ListUpdate | { readonly error: unknown };

/** The errors on a mirror's channel. Any other comes from the runtime, and means that the isolate's thread died. */
export type MirrorFault =
  | { readonly mirror: 'error'; readonly error: unknown }
  | { readonly mirror: 'restart'; readonly error: unknown }
  | { readonly mirror: 'exit'; readonly error: unknown; readonly exit: Exit };

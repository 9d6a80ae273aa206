import type { Delta } from 'skerry/reactive';
import type { Exit } from '../api/ref.js';

/**
 * A mirror is an inbox of the observer's, to which the isolate attaches one of its reactives. So it has a channel's
 * order, backpressure and clean-up, also when either thread dies.
 */

export type MirrorKind = 'signal' | 'list' | 'stream';

/** The name of every mirror's channel. What is dropped there was sent by nobody, and is no dead letter. */
export const MIRROR = 'an observer';

/** The events of a list's mirror. Those of a signal are its values, and those of a stream its events. */
export type ListUpdate = { readonly items: readonly unknown[] } | { readonly deltas: readonly Delta<unknown>[] };

/** The errors on a mirror's channel. Any other comes from the runtime, and means that the isolate's thread died. */
export type MirrorFault =
  | { readonly mirror: 'error'; readonly error: unknown }
  | { readonly mirror: 'restart'; readonly error: unknown }
  | { readonly mirror: 'exit'; readonly error: unknown; readonly exit: Exit };

import type { Emitter } from 'skerry/reactive';
import type { Exit } from '../api/ref.js';
import type { Sessions } from '../call/sessions.js';
import type { OpenSource } from '../channel/open-source.js';
import type { Deferred } from './deferred.js';
import type { Epilogue } from './ending.js';
import type { RefHandle } from './ref.js';

export type Stage = 'started' | 'idle' | 'stopping';

export interface Handler {
  readonly onEvent: (event: unknown) => unknown;
  readonly onError: ((error: unknown) => void) | undefined;
}

/** What few runs use, kept apart so that the others stay small. */
export class Extras {
  controller: AbortController | undefined = undefined;
  stages: Emitter<Stage> | undefined = undefined;
  /** It has handled something since it last said `idle`. Kept only if there are `stages`. */
  hasWorked = false;
  ref: RefHandle | undefined = undefined;
  /** The errors that it survives. */
  failures: Emitter<unknown> | undefined = undefined;
  /** An error from a listener to `failures` is reported, and not given to that listener again. */
  isSurviving = false;
  hooks: ((exit: Exit) => unknown)[] | undefined = undefined;
  sessions: Sessions | undefined = undefined;
  deferred: Deferred | undefined = undefined;
  /** The channels that its parent keeps open through its restarts. */
  kept: OpenSource[] | undefined = undefined;
  /** Streams that it attached and whose channels are full. */
  stalls = 0;
  /** It waits for a trip round the event loop, in which a reader may come back or finish. */
  isPausing = false;
  areChildrenSealed = false;
  /** Its run ends because another member of its group failed. */
  isRecycled = false;
  /** Errors that it did not catch. */
  mishaps = 0;
  /** How many sources of its own channel are there only to keep that open for children. */
  keptOpen = 0;
  epilogue: Epilogue | undefined = undefined;
  /** All its handlers, if there are several or one has an `onError`. */
  handlers: Handler[] | undefined = undefined;
  private faults: WeakSet<object> | undefined = undefined;
  private lastFault: unknown = undefined;

  noteFault(error: unknown): void {
    this.lastFault = error;
    this.faults ??= new WeakSet();
    if (typeof error === 'object' && error !== null) this.faults.add(error);
  }

  /** Did it come from one of its sources, and not from its own operators? */
  isFault(error: unknown): boolean {
    return this.faults !== undefined && (this.lastFault === error || this.faults.has(error as object));
  }
}

/** Stands in until a run needs its own. Never written to. */
export const NO_EXTRAS: Readonly<Extras> = new Extras();

import type { Emitter } from 'skerry/reactive';
import type { Exit } from '../api/ref.js';
import type { Sessions } from '../call/sessions.js';
import type { OpenSource } from '../channel/open-source.js';
import type { Deferred } from './deferred.js';

export type Stage = 'started' | 'idle' | 'stopping';

/** What few runs use, kept apart so that the others stay small. */
export class Extras {
  controller: AbortController | undefined = undefined;
  stages: Emitter<Stage> | undefined = undefined;
  /** The errors that it survives. */
  failures: Emitter<unknown> | undefined = undefined;
  /** An error from a listener to `failures` is reported, and not given to that listener again. */
  isSurviving = false;
  hooks: ((exit: Exit) => unknown)[] | undefined = undefined;
  sessions: Sessions | undefined = undefined;
  deferred: Deferred | undefined = undefined;
  /** The channels that its parent keeps open through its restarts. */
  kept: OpenSource[] | undefined = undefined;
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

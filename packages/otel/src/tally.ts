import type { IsolateSnapshot } from 'skerry';
import { kindOf } from './kind-of.js';

/** Names are the user's, and each kind is a series that a backend must keep. */
const MOST_KINDS = 1000;
const OTHER = '(other)';

/** The figures of one kind of isolate. All but the first two only grow. */
export class Figures {
  isolates = 0;
  queued = 0;
  handled = 0;
  busyTime = 0;
  restarts = 0;
  failures = 0;
  /** By reason. */
  readonly deadLetters = new Map<string, number>();
}

export type Seen = Map<string, IsolateSnapshot>;

/** Sums isolates by kind. It adds up differences, so that a total does not fall when an isolate exits. */
export class Tally {
  readonly kinds = new Map<string, Figures>();

  figuresOf(name: string): Figures {
    const own = kindOf(name);
    const kind = this.kinds.has(own) || this.kinds.size < MOST_KINDS ? own : OTHER;
    const figures = this.kinds.get(kind) ?? new Figures();
    this.kinds.set(kind, figures);
    return figures;
  }

  /** Before the systems are added again. */
  clearLevels(): void {
    for (const figures of this.kinds.values()) figures.isolates = figures.queued = 0;
  }

  /** `before` is what this returned last for the same system. */
  add(isolates: readonly IsolateSnapshot[], before: Seen): Seen {
    const seen: Seen = new Map();
    for (const isolate of isolates) {
      const figures = this.figuresOf(isolate.name);
      const last = before.get(isolate.id);
      figures.isolates++;
      figures.queued += isolate.queued;
      // The count wraps round at 32 bits.
      figures.handled += (isolate.handled - (last?.handled ?? 0)) >>> 0;
      // Seconds and their fraction are two words, so a reading can be a second ahead of the next.
      const busyTime = Math.max(isolate.busyTime, last?.busyTime ?? 0);
      figures.busyTime += busyTime - (last?.busyTime ?? 0);
      figures.restarts += isolate.restarts - (last?.restarts ?? 0);
      seen.set(isolate.id, { ...isolate, busyTime });
    }
    return seen;
  }
}

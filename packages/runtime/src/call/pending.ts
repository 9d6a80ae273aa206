import type { Watch } from '../isolate/watch.js';
import type { Owner } from '../thread/owner.js';
import type { Alias } from './services.js';

const RECENT = 1024;

/** A call as its caller's thread sees it. */
export class Pending {
  resolve!: (value: unknown) => void;
  reject!: (error: unknown) => void;
  result: unknown = undefined;
  /** When the default timeout ends it, in whole milliseconds; 0 if it has a timer of its own, or no limit. */
  deadline = 0;
  release: (() => void) | undefined = undefined;

  constructor(
    readonly id: number,
    readonly owner: Owner,
    readonly to: number,
    /** None for a request to the scheduler. */
    readonly target: Watch | undefined,
    readonly method: string,
    readonly alias: Alias | undefined,
  ) {}

  get what(): string {
    return `the call of ${this.alias?.method ?? this.method}()`;
  }

  get callee(): string {
    return this.alias?.callee ?? this.target?.channel.name ?? 'the scheduler';
  }
}

/** Calls by id. Ids count up and most calls are short, so a ring holds them; a Map would rehash all the time. */
export class PendingCalls {
  size = 0;
  private readonly recent = new Array<Pending | undefined>(RECENT).fill(undefined);
  /** Those whose place in the ring was needed again. */
  private readonly older = new Map<number, Pending>();

  add(call: Pending): void {
    const place = call.id & (RECENT - 1);
    const occupant = this.recent[place];
    if (occupant !== undefined) this.older.set(occupant.id, occupant);
    this.recent[place] = call;
    this.size++;
  }

  get(id: number): Pending | undefined {
    const call = this.recent[id & (RECENT - 1)];
    return call?.id === id ? call : this.older.get(id);
  }

  take(id: number): Pending | undefined {
    const place = id & (RECENT - 1);
    let call = this.recent[place];
    if (call?.id === id) this.recent[place] = undefined;
    else {
      call = this.older.get(id);
      if (!this.older.delete(id)) return undefined;
    }
    this.size--;
    return call;
  }

  /** A snapshot. */
  all(): Pending[] {
    return [...this.older.values(), ...this.recent.filter((call) => call !== undefined)];
  }
}

// The graph has these few classes and no subclasses, so its loops see the same shapes however many kinds of signal
// the API grows. Fields are declared and then assigned, because class field initializers make creation slower.
// Hot code compares flags with `true` or `false`: V8 does not know a field is boolean, and would test for every
// falsy value.

/** Up to date, and will be told when that ends. A cell with no formula is always FRESH. */
export const FRESH = 0;
/** Must check its sources, unless it already has at the present clock. An unwired formula rests here. */
export const IN_DOUBT = 1;
/** Checking its sources or running its formula, somewhere up the call stack. */
export const BUSY = 2;

export type Consumer = Cell | Watcher;

export interface WireHook {
  /** The cell has its first consumer. Called once the links are in order, so it may run user code. Never throws. */
  onWired(): void;
  /** The cell has lost its last consumer. Called while links are being changed, so it may only queue work. */
  onUnwired(): void;
}

/** What few cells have, kept apart so that the others stay small. */
export interface Traits {
  readonly name: string | undefined;
  readonly equals: false | ((a: unknown, b: unknown) => boolean) | undefined;
  hook: WireHook | undefined;
}

/** What a cell held before the first write of the present batch. */
export interface Undo {
  readonly cell: Cell;
  readonly value: unknown;
  readonly version: number;
  readonly next: Undo | undefined;
}

export class Cell {
  declare state: typeof FRESH | typeof IN_DOUBT | typeof BUSY;
  /** Outlasts a failure, as the next run's `previous`. */
  declare value: unknown;
  /** Boxed, because `undefined` can be thrown. */
  declare failure: { readonly error: unknown } | undefined;
  /** 0 until a formula has first run. */
  declare version: number;
  /** The run that last read it, which spots a repeated read without holding on to the reader. */
  declare lastReadIn: number;
  declare firstConsumer: Link | undefined;
  declare lastConsumer: Link | undefined;
  declare formula: ((previous: unknown) => unknown) | undefined;
  /** The formula must run, whatever the sources say. */
  declare mustRun: boolean;
  /** The clock when its last check began. */
  declare checkedAt: number;
  declare firstSource: Link | undefined;
  /** In a run, the link read last. In a check, the link whose source is being refreshed. */
  declare cursor: Link | undefined;
  declare runId: number;
  /** While BUSY, the cell that waits for this one. These pointers are the stack of `walk`. */
  declare waiter: Cell | undefined;
  declare undo: Undo | undefined;
  declare traits: Traits | undefined;

  constructor(value: unknown, formula: Cell['formula']) {
    this.state = formula === undefined ? FRESH : IN_DOUBT;
    this.value = value;
    this.failure = undefined;
    this.version = formula === undefined ? 1 : 0;
    this.lastReadIn = 0;
    this.firstConsumer = undefined;
    this.lastConsumer = undefined;
    this.formula = formula;
    this.mustRun = formula !== undefined;
    this.checkedAt = -1;
    this.firstSource = undefined;
    this.cursor = undefined;
    this.runId = 0;
    this.waiter = undefined;
    this.undo = undefined;
    this.traits = undefined;
  }

  get isWired(): boolean {
    return this.firstConsumer !== undefined;
  }
}

/** The API's side of a watcher. What either method throws goes to the writer. */
export interface Reaction {
  /** A source may have changed; `hasChanged` tells. */
  react(): void;
  /** It is part of a feedback loop that does not settle, and is not run. */
  abandon(error: Error): void;
}

export class Watcher {
  declare isQueued: boolean;
  declare isWired: boolean;
  declare firstSource: Link | undefined;
  declare cursor: Link | undefined;
  declare runId: number;
  /** Set if the order of the links is not the order it should run in: higher priority first, then lower `age`. */
  declare rank: { readonly priority: number } | undefined;
  declare readonly age: number;
  /** How many of its runs in the present flush have queued a watcher. */
  declare feedbacks: number;
  declare readonly reaction: Reaction;

  constructor(reaction: Reaction, age: number) {
    this.isQueued = false;
    this.isWired = false;
    this.firstSource = undefined;
    this.cursor = undefined;
    this.runId = 0;
    this.rank = undefined;
    this.age = age;
    this.feedbacks = 0;
    this.reaction = reaction;
  }
}

/** Always in its consumer's list of sources; in its source's list of consumers only while the consumer is wired. */
export class Link {
  declare readonly source: Cell;
  declare version: number;
  declare nextSource: Link | undefined;
  /** One of the two is set. Apart, they spare the marking loop a test of the consumer's class. */
  declare readonly cell: Cell | undefined;
  declare readonly watcher: Watcher | undefined;
  declare previousConsumer: Link | undefined;
  declare nextConsumer: Link | undefined;

  constructor(source: Cell, consumer: Consumer, nextSource: Link | undefined) {
    const isCell = consumer instanceof Cell;
    this.source = source;
    this.version = source.version;
    this.nextSource = nextSource;
    this.cell = isCell ? consumer : undefined;
    this.watcher = isCell ? undefined : consumer;
    this.previousConsumer = undefined;
    this.nextConsumer = undefined;
  }
}

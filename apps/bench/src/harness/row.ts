/** One contestant: a program that warms up, measures, checks its result and prints its figure as its last line. */
export interface Side {
  readonly name: string;
  /** Run without a shell, afresh for every figure. It may be anything: `erl ...`, or `taskset` before another's. */
  readonly command: readonly [string, ...string[]];
  /** For a side that sets its own threads or addresses. */
  readonly env?: Readonly<Record<string, string>>;
  /** Which figure to take, where the last line is a JSON object of several. */
  readonly figure?: string;
}

export interface Row {
  readonly name: string;
  readonly unit: string;
  /** Default `'higher'`. Either way, a ratio above 1 means that Skerry is ahead. */
  readonly better?: 'higher' | 'lower';
  /** The least ratio that is good enough. "At most 1.5 times the peer's" is `1 / 1.5` with `better: 'lower'`. */
  readonly target?: number;
  /** The worst figure of Skerry's own that is good enough, in `unit`. A row with a bound needs no peer. */
  readonly bound?: number;
  readonly skerry: Side;
  readonly peers: readonly Side[];
  /** Programs on the PATH without which the row is left out, and reported as such. */
  readonly needs?: readonly string[];
  /** For a figure that needs more or fewer rounds than were asked for. */
  readonly rounds?: (asked: number) => number;
  /** Default 120,000, for one run of one side. */
  readonly timeout?: number;
}

/** A target on the geometric mean of several rows' ratios. */
export interface Mean {
  readonly name: string;
  readonly rows: readonly Row[];
  readonly target: number;
}

/** The default export of each `suites/*.suite.ts`. */
export interface Suite {
  readonly rows: readonly Row[];
  readonly means?: readonly Mean[];
}

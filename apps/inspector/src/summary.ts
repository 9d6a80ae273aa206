import type { IsolateSnapshot, ThreadSnapshot } from 'skerry';
import type { SignalGraph } from '../../../packages/runtime/src/inspection/queries.js';

/** What the server sends to the page. Every list and text in it has a bound. Rates are per second. */

export type { SignalGraph };

export interface Row extends IsolateSnapshot {
  readonly rate: number;
  /** The share of the time since the last sample, from 0 to 1. */
  readonly busy: number;
  /** How many it has, whether or not they are listed. */
  children: number;
}

/** The end of an edge that stands for all isolates that have no node of their own. */
export const OTHERS = 'others';

export interface Edge {
  readonly from: string;
  readonly to: string;
  readonly rate: number;
  readonly events: number;
  readonly calls: number;
}

export interface ThreadRow extends ThreadSnapshot {
  readonly population: number;
  readonly busiest: readonly string[];
}

export type Verdict =
  | { readonly is: 'measuring' | 'clear' }
  | { readonly is: 'silent'; readonly thread: number }
  | { readonly is: 'blocking' | 'busy' | 'crowded' | 'stalled'; readonly isolate: string };

export interface FailureRow {
  readonly time: number;
  readonly isolate: string;
  readonly headline: string;
  readonly detail: string;
}

export interface LetterRow {
  readonly time: number;
  readonly to: string;
  readonly reason: string;
  readonly count: number;
}

export interface Overview {
  readonly time: number;
  readonly totals: Readonly<Record<'threads' | 'isolates' | 'rate' | 'queued', number>>;
  readonly verdict: Verdict;
  /** Every isolate that the other fields name, the most loaded first. */
  readonly rows: readonly Row[];
  readonly threads: readonly ThreadRow[];
  /** The isolates for the supervision tree, and how many fit the search. */
  readonly tree: readonly string[];
  readonly matches: number;
  readonly traffic: readonly Edge[];
}

export interface Summary extends Overview {
  readonly failures: readonly FailureRow[];
  readonly deadLetters: readonly LetterRow[];
  /** The `id` that the page asked about, and its signals if its thread answered. */
  readonly focus: string | undefined;
  readonly signals: SignalGraph | undefined;
}

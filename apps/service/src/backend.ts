import type { Visit } from './account.js';

export type Outcome = 'served' | 'limited' | 'unavailable';
export type Totals = Readonly<Record<Outcome, number>>;

export const NO_TOTALS: Totals = { served: 0, limited: 0, unavailable: 0 };
/** How often the totals move, and so how often a client hears of them. */
export const TOTALS_PERIOD = 100;

/** What the routes need. */
export interface Backend {
  visit(user: string): Visit | Promise<Visit>;
  countPrimes(below: number): number | Promise<number>;
  record(outcome: Outcome): void;
  /** Gives the present totals and then each change, until the function that it returns is called. */
  watchTotals(listener: (totals: Totals) => void): () => void;
  /** Whether the same request may succeed in a moment. */
  isTransient(error: unknown): boolean;
  /** Resolves with the cause if a part has failed for good. */
  readonly broken?: Promise<unknown>;
  close(): Promise<unknown>;
}

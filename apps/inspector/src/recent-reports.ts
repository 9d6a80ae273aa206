import { inspect } from 'node:util';
import { clip } from './clip.js';
import type { FailureRow, LetterRow } from './summary.js';

const MOST_REPORTS = 50;
const LONGEST_DETAIL = 4000;

function describe(error: unknown): Pick<FailureRow, 'headline' | 'detail'> {
  try {
    const detail = inspect(error, { depth: 2, maxStringLength: LONGEST_DETAIL, customInspect: false });
    const headline = error instanceof Error ? `${error.name}: ${error.message}` : detail;
    return { headline: clip(headline), detail: clip(detail, LONGEST_DETAIL) };
  } catch {
    return { headline: 'An error that cannot be shown', detail: 'Reading its properties threw.' };
  }
}

/** The latest failures, and the counts of dead letters by receiver and reason. Both are listed newest first. */
export class RecentReports {
  /** Described only when a page asks, so that a storm of failures costs little. */
  private readonly failed: { time: number; isolate: string; error: unknown }[] = [];
  private readonly letters = new Map<string, LetterRow>();

  addFailure(isolate: string, error: unknown): void {
    if (this.failed.push({ time: Date.now(), isolate, error }) > MOST_REPORTS) this.failed.shift();
  }

  addLetters(to: string, reason: string, count: number): void {
    const key = `${reason} ${to}`;
    const earlier = this.letters.get(key)?.count ?? 0;
    this.letters.delete(key);
    this.letters.set(key, { time: Date.now(), to: clip(to), reason, count: earlier + count });
    if (this.letters.size > MOST_REPORTS) this.letters.delete(this.letters.keys().next().value as string);
  }

  get failures(): FailureRow[] {
    return this.failed
      .map(({ time, isolate, error }) => ({ time, isolate: clip(isolate), ...describe(error) }))
      .reverse();
  }

  get deadLetters(): LetterRow[] {
    return [...this.letters.values()].reverse();
  }
}

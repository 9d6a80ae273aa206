/** The time in which an empty bucket fills. */
export const RATE_WINDOW = 60_000;

export type Visit =
  | { readonly allowed: true; readonly requests: number; readonly remaining: number }
  | { readonly allowed: false; readonly wait: number };

/** One user's state: a token bucket, and how many requests it has let through. */
export class Account {
  private tokens: number;
  private requests = 0;

  constructor(
    private readonly rate: number,
    private filledAt = performance.now(),
  ) {
    this.tokens = rate;
  }

  visit(now = performance.now()): Visit {
    this.tokens = Math.min(this.rate, this.tokens + ((now - this.filledAt) * this.rate) / RATE_WINDOW);
    this.filledAt = now;
    if (this.tokens < 1) return { allowed: false, wait: ((1 - this.tokens) * RATE_WINDOW) / this.rate };
    this.tokens -= 1;
    return { allowed: true, requests: ++this.requests, remaining: Math.floor(this.tokens) };
  }
}

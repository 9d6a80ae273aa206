import { measure, type Reading, type Sample } from './sample.js';

const SHORTEST_REST = 300;
const LONGEST_REST = 2000;
/** A large system is sampled more rarely, to leave the main thread to the program. */
const REST_FACTOR = 3;
/** Rates over a longer gap than this would not describe the present. */
const STALE_AFTER = 15_000;

/** Counts from 1970 like `Date.now`, and never goes back. */
const now = (): number => performance.timeOrigin + performance.now();

/** Inspects a system only when asked, and no more often for many pages than for one. */
export class Sampler {
  private latest: Sample | undefined = undefined;
  private taking: Promise<Sample> | undefined = undefined;
  private restsUntil = 0;
  private expiry: NodeJS.Timeout | undefined = undefined;

  constructor(private readonly read: () => Promise<Reading>) {}

  async sample(): Promise<Sample> {
    if (this.latest !== undefined && now() < this.restsUntil) return this.latest;
    this.taking ??= this.take().finally(() => {
      this.taking = undefined;
    });
    return this.taking;
  }

  private async take(): Promise<Sample> {
    const previous = this.latest;
    const start = now();
    const reading = await this.read();
    const sample = await measure(reading, now(), previous);
    const rest = Math.min(Math.max(SHORTEST_REST, REST_FACTOR * (now() - start)), LONGEST_REST);
    this.latest = sample;
    this.restsUntil = now() + rest;
    clearTimeout(this.expiry);
    this.expiry = setTimeout(() => {
      this.latest = undefined;
    }, rest + STALE_AFTER).unref();
    return sample;
  }
}

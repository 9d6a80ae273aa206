import type { Channel } from 'skerry';

/** What the first isolate of each problem is given. */
export interface Job {
  readonly size: number;
  readonly done: Channel<number>;
}

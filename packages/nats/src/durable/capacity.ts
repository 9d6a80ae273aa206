import { RESERVE } from './layout.js';
import type { Store } from './store.js';

/**
 * A publisher's view of how full the stream is. The server's own limit cannot serve as the channel's: see `RESERVE`.
 *
 * Each answer to a publish tells how many events anyone has added, and only a measurement shows what has been removed.
 * So the count errs on the high side, but for what others have added since the last answer.
 */
export class Capacity {
  private limit = 0;
  private count = 0;
  private lastSequence = 0;
  /** The `createdAt` of the stream that the count is of. */
  private measuredOn: string | undefined = undefined;

  constructor(private readonly store: Store) {}

  get room(): number {
    return this.measuredOn === this.store.createdAt ? this.limit - this.count : 0;
  }

  /** The server may have come back with another stream. */
  forget(): void {
    this.measuredOn = undefined;
  }

  onStored(sequence: number): void {
    if (sequence <= this.lastSequence) return;
    this.count += sequence - this.lastSequence;
    this.lastSequence = sequence;
  }

  async measure(): Promise<void> {
    const { config, state } = await this.store.readEvents();
    this.measuredOn = this.store.createdAt;
    // An operator may have set any limit, or none.
    if (config.max_msgs < 0) this.limit = Infinity;
    else this.limit = config.max_msgs > RESERVE ? config.max_msgs - RESERVE : config.max_msgs;
    this.count = state.messages;
    this.lastSequence = state.last_seq;
  }
}

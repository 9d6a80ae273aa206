import { DEFAULT_STOP_TIMEOUT } from '../limits.js';
import type { Timer } from '../thread/clock.js';
import type { Host } from '../thread/host.js';
import { RestartPolicy, type RestartSettings } from './restart-policy.js';
import type { Ward } from './ward.js';

export type Strategy = 'one-for-all' | 'rest-for-one';

/** Isolates that restart together, in the order of their spawning, on one budget. A lone one is a group of one. */
export class Group {
  private readonly members = new Set<Ward>();
  private readonly policy: RestartPolicy;
  private backoff: Timer | undefined = undefined;
  /** Set once the budget is spent. */
  private lastFailure: { readonly error: unknown } | undefined = undefined;

  constructor(
    private readonly host: Host,
    private readonly strategy: Strategy,
    settings: RestartSettings,
  ) {
    this.policy = new RestartPolicy(settings);
  }

  add(member: Ward): void {
    this.members.add(member);
  }

  remove(member: Ward): void {
    this.members.delete(member);
    if (this.members.size > 0) this.restartIfDue();
    else this.cancelBackoff();
  }

  /** A member that was running has failed. Returns whether it will be restarted. */
  onFailure(failed: Ward, error: unknown): boolean {
    const { clock, pump } = this.host;
    // Failures that one restart will mend, as when members share a thread that dies, cost the budget once.
    const isUnderWay = this.backoff !== undefined || [...this.members].some(({ state }) => state === 'recycling');
    const delay = this.lastFailure ? undefined : isUnderWay ? 0 : this.policy.next(clock.now());
    if (delay === undefined) {
      this.giveUp(error);
      return false;
    }
    let isAffected = this.strategy === 'one-for-all';
    for (const member of this.members) {
      isAffected ||= member === failed;
      if (isAffected) member.recycle();
    }
    this.backoff ??= clock.after(delay, () => {
      this.backoff = undefined;
      pump.soon(() => this.restartIfDue());
    });
    return true;
  }

  /** No member runs again until all that were told to end have ended. */
  restartIfDue(): void {
    const members = [...this.members];
    if (this.lastFailure) for (const member of members) member.giveUp(this.lastFailure.error);
    else if (this.backoff === undefined && members.every(({ state }) => state !== 'recycling')) {
      for (const member of members) member.rerun();
    }
  }

  private giveUp(error: unknown): void {
    this.lastFailure = { error };
    this.cancelBackoff();
    for (const member of this.members) if (member.state === 'up') member.watch.stop(DEFAULT_STOP_TIMEOUT);
    this.restartIfDue();
  }

  private cancelBackoff(): void {
    this.backoff?.cancel();
    this.backoff = undefined;
  }
}

/** How long a thread looks for more input before it sleeps: about what waking two threads costs. */
const WINDOW = 0.15;
/** Input that ends a sleep this soon would have been caught by polling, had the other thread been polling too. */
const SHORT_SLEEP = 2 * WINDOW;
const MOST_CREDIT = 64;
const MISS_COST = 4;
const LEAST_DEBT = 4;
const MOST_DEBT = 256;

/**
 * Decides whether an idle thread polls or sleeps. Polling answers in a microsecond, but it burns a core that another
 * thread may need. So it earns credit whenever input comes soon, and loses more whenever none does. If polling is
 * itself what keeps the input from coming, as on too few cores, each failed try leaves a deeper debt to work off.
 */
export class Polling {
  private credit = MOST_CREDIT;
  private debt = LEAST_DEBT;
  private state: 'working' | 'polling' | 'sleeping' | 'gave-up' = 'working';
  private idleSince = 0;

  constructor(private readonly isAllowed: boolean) {}

  onInput(now: number): void {
    const { state } = this;
    this.state = 'working';
    if (state === 'working' || state === 'gave-up') return;
    if (state === 'sleeping' && now - this.idleSince > SHORT_SLEEP)
      this.credit = Math.max(this.credit - MISS_COST, -this.debt);
    else if (this.credit < MOST_CREDIT) this.credit++;
    else this.debt = LEAST_DEBT;
  }

  shouldPoll(now: number): boolean {
    if (this.state === 'working') {
      this.idleSince = now;
      this.state = this.isAllowed && this.credit > 0 ? 'polling' : 'sleeping';
    }
    if (this.state !== 'polling') return false;
    if (now < this.idleSince + WINDOW) return true;
    this.state = 'gave-up';
    this.credit -= MISS_COST;
    if (this.credit <= 0) {
      this.credit = -this.debt;
      this.debt = Math.min(this.debt * 2, MOST_DEBT);
    }
    return false;
  }
}

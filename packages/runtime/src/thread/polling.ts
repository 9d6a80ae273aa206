/** How long a thread looks for more input before it sleeps. A wake-up through a port costs about as much. */
const WINDOW = 0.1;
const MOST_CREDIT = 32;
const MISS_COST = 4;
/** While polling does not pay, it is tried again after this many sleeps. */
const RETRY_AFTER = 48;

/**
 * Decides whether an idle thread polls or sleeps. Polling answers in a microsecond, but it burns a core that another
 * thread may need. So it earns credit when input comes in time and loses more when none does.
 */
export class Polling {
  private credit = MOST_CREDIT;
  private sleeps = 0;
  /** When the present window ends; 0 if none is open. */
  private windowEnd = 0;

  constructor(private readonly isAllowed: boolean) {}

  onInput(): void {
    if (this.windowEnd === 0) return;
    this.windowEnd = 0;
    this.credit = Math.min(this.credit + 1, MOST_CREDIT);
  }

  shouldPoll(now: number): boolean {
    if (this.windowEnd === 0) {
      if (!this.isAllowed || (this.credit === 0 && ++this.sleeps % RETRY_AFTER !== 0)) return false;
      this.windowEnd = now + WINDOW;
    }
    if (now < this.windowEnd) return true;
    this.windowEnd = 0;
    this.credit = Math.max(this.credit - MISS_COST, 0);
    return false;
  }
}

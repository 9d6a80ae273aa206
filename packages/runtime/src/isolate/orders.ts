import type { Exit } from '../api/ref.js';
import type { Timer } from '../thread/clock.js';
import type { Cell } from './cell.js';
import { drainOf } from './stopping.js';

const KILLED: Exit = { reason: 'killed' };

/** What an isolate has been told about ending. It is kept by the cell, because a restart must not forget it. */
export class Orders {
  /** It was killed because a stop's deadline passed. */
  isOverdue = false;
  wasGivenUp = false;
  private isFollowing = false;
  private isFinishing = false;
  private deadline: { readonly at: number; readonly timer: Timer } | undefined = undefined;

  constructor(private readonly cell: Cell) {}

  follow(): void {
    this.isFollowing = true;
    this.apply();
  }

  /** It has answered its parent's round. */
  onAnswered(): void {
    this.isFollowing = false;
  }

  finish(): void {
    this.isFinishing = true;
    this.apply();
  }

  stop(timeout: number): void {
    const { clock, pump } = this.cell.host;
    const at = clock.now() + timeout;
    if (this.cell.state === 'exited' || (this.deadline !== undefined && at >= this.deadline.at)) return;
    this.deadline?.timer.cancel();
    this.deadline = { at, timer: clock.after(timeout, () => pump.soon(() => this.kill(true))) };
    this.apply();
  }

  kill(isOverdue: boolean): void {
    const { cell } = this;
    const { life } = cell;
    if (cell.state === 'exited') return;
    this.isOverdue ||= isOverdue;
    if (life.exit === undefined) {
      cell.more().isFinal = true;
      if (life.verdict?.reason !== 'failed') life.verdict = KILLED;
      life.wake();
      return;
    }
    // Its run has ended, and waits for its children or its hooks.
    life.forEachChild((child) => child.kill(isOverdue));
    const exit = life.exit.reason === 'failed' ? life.exit : KILLED;
    if (cell.exit === undefined) cell.close(exit, 'killed');
    cell.exit = exit;
    life.exit = KILLED;
    cell.onRunOver(life);
  }

  /** Gives the present run the orders that stand. */
  apply(): void {
    const { life, host } = this.cell;
    if (life.exit !== undefined || (!this.isFollowing && !this.isFinishing && !this.deadline)) return;
    const drain = drainOf(life);
    if (this.isFinishing) drain.finish();
    else if (this.deadline) drain.lead(Math.max(this.deadline.at - host.clock.now(), 0));
    else drain.follow();
  }

  cancel(): void {
    this.deadline?.timer.cancel();
  }
}

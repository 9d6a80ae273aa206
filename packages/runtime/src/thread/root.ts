import type { ChannelHandle } from '../channel/channel.js';
import { codeOf, cutReasonOf, shutDown } from '../errors.js';
import { MAIN } from '../memory/directory.js';
import { STOPPING } from '../memory/slot.js';
import { Owner } from './owner.js';

/** Owns what code outside any isolate makes: on the main thread, that is the program itself. */
export class Root extends Owner {
  readonly scope = undefined;
  readonly timers = undefined;
  readonly channel = undefined;
  readonly isWaiting = true;

  get name(): string {
    return this.host.id === MAIN ? 'main' : `thread ${this.host.id}`;
  }

  checkLive(what: string): void {
    if (this.standing === 'ended') throw shutDown(what);
  }

  /** The pump is in this owner's context already. */
  enter<Argument>(task: (this: this, argument: Argument) => void, argument: Argument): void {
    task.call(this, argument);
  }

  fail(error: unknown): void {
    // A cut is the echo of an ending that was asked for, or of a failure that has its own report.
    if (cutReasonOf(error) === undefined && codeOf(error) !== 'ERR_STALLED') this.host.report(this.name, error, false);
  }

  wake(): void {
    const { drain } = this;
    if (drain !== undefined) this.host.pump.soon(() => drain.check());
  }

  /** Only the arrays that it attached before a shutdown get this far once one has begun. */
  excuses(_channel: ChannelHandle, flags: number): number {
    return this.standing === 'ended' ? flags & STOPPING : 0;
  }
}

import type { AsyncResource } from 'node:async_hooks';
import { type Scope, SkerryError } from 'skerry/reactive';
import { createRootScope } from '#reactive';
import type { Exit } from '../api/ref.js';
import type { ChannelHandle } from '../channel/channel.js';
import type { Reason } from '../channel/dead-letters.js';
import type { OpenSource } from '../channel/open-source.js';
import { codeOf, quote } from '../errors.js';
import { STOPPING } from '../shared/slot.js';
import { createContext, Owner } from '../thread/owner.js';
import { OwnedTimers } from '../thread/timers.js';
import type { Cell } from './cell.js';

/** What code that outlives its isolate meets as a matter of course. */
const ECHOES = new Set(['ABORT_ERR', 'ERR_DISPOSED', 'ERR_ISOLATE_EXITED', 'ERR_CHANNEL_CLOSED', 'ERR_SOURCE_CUT']);

/** The error that a source ends with, if any. */
export type Cut = (source: OpenSource) => unknown;

const RELEASED = new OwnedTimers();
RELEASED.release();

/** An owner that runs an isolate's code, with an async context and a scope of its own. */
export abstract class Actor extends Owner {
  /** How its run ended. */
  exit: Exit | undefined = undefined;
  private context: AsyncResource | undefined = undefined;
  private ownTimers: OwnedTimers | undefined = undefined;
  private ownScope: Scope | undefined = undefined;

  constructor(readonly cell: Cell) {
    super(cell.host);
  }

  protected abstract onFailure(error: unknown): void;

  get name(): string {
    return this.cell.mailbox.name;
  }

  get channel(): ChannelHandle {
    return this.cell.channel;
  }

  get scope(): Scope {
    if (this.ownScope === undefined) {
      this.ownScope = createRootScope();
      this.ownScope.onError((error) => this.fail(error));
      if (this.standing === 'ended') this.ownScope.dispose();
    }
    return this.ownScope;
  }

  get timers(): OwnedTimers {
    this.ownTimers ??= new OwnedTimers();
    return this.ownTimers;
  }

  /** Nothing waits for its code any more. */
  releaseTimers(): void {
    this.ownTimers?.release();
    this.ownTimers = RELEASED;
  }

  enter<Argument>(task: (this: this, argument: Argument) => void, argument: Argument): void {
    this.context ??= createContext(this);
    this.context.runInAsyncScope(task, this, argument);
  }

  /** Runs code of the user's from within the runtime. */
  guard(task: () => void): void {
    try {
      task();
    } catch (error) {
      this.fail(error);
    }
  }

  fail(error: unknown): void {
    if (this.standing !== 'ended') this.onFailure(error);
    else if (!this.isEcho(error)) this.host.report(this.name, error, false);
  }

  checkLive(what: string): void {
    if (this.standing !== 'ended') return;
    throw new SkerryError('ERR_ISOLATE_EXITED', `cannot ${what}: ${quote(this.name)} has ended; stop on self.signal`);
  }

  excuses(_channel: ChannelHandle, flags: number): number {
    if (!(flags & STOPPING)) return 0;
    const { slot, generation } = this.cell.mailbox;
    return this.host.directory.isShuttingDown || this.host.table.isWithinStop(slot, generation) ? STOPPING : 0;
  }

  /** From now on what it sends is a dead letter. Ends its attachments with `cut`, its inboxes and its scope. */
  expire(cut: Cut, reason: Reason): void {
    this.standing = 'ended';
    for (const attachment of this.attachments ?? []) attachment.cut(cut(attachment.opened));
    for (const inbox of this.inboxes ?? []) inbox.close(reason);
    const scope = this.ownScope;
    if (scope !== undefined) this.guard(() => scope.dispose());
  }

  private isEcho(error: unknown): boolean {
    if (this.exit?.reason === 'failed' && this.exit.error === error) return true;
    return ECHOES.has(codeOf(error) as string) || (error instanceof Error && error.name === 'AbortError');
  }
}

import type { AsyncResource } from 'node:async_hooks';
import { type Scope, SkerryError } from 'skerry/reactive';
import { createRootScope } from '#reactive';
import type { Exit } from '../api/ref.js';
import type { ChannelHandle } from '../channel/channel.js';
import type { Reason } from '../channel/dead-letters.js';
import type { OpenSource } from '../channel/open-source.js';
import { codeOf, quote } from '../errors.js';
import { DEFAULT_STOP_TIMEOUT } from '../limits.js';
import { isWithinStop } from '../memory/ancestry.js';
import { STOPPING } from '../memory/slot.js';
import { backstop } from '../thread/backstop.js';
import { createContext, entered, Owner } from '../thread/owner.js';
import { markOf, running } from '../thread/running.js';
import { OwnedTimers } from '../thread/timers.js';
import type { Cell } from './cell.js';
import type { Definition } from './definition.js';

/** What code that outlives its isolate meets as a matter of course. */
const ECHOES = new Set(['ABORT_ERR', 'ERR_DISPOSED', 'ERR_ISOLATE_EXITED', 'ERR_CHANNEL_CLOSED', 'ERR_SOURCE_CUT']);

/** The error that a source ends with, if any. */
export type Cut = (source: OpenSource) => unknown;

const withDeadline = new WeakSet<Actor>();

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

  override get definition(): Definition | undefined {
    return this.cell.definition;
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
    if (this.cell.life.extras.epilogue === (this as Actor)) this.setHookDeadline(undefined);
    this.ownTimers?.release();
    this.ownTimers = RELEASED;
  }

  enter<Argument>(task: (this: this, argument: Argument) => void, argument: Argument): void {
    this.context ??= this.open();
    const { slot, generation } = this.cell.mailbox;
    const word = running;
    const outer = word[0];
    word[0] = markOf(slot, generation);
    entered.owner = this;
    entered.id = this.context.asyncId();
    try {
      this.context.runInAsyncScope(task, this, argument);
    } finally {
      word[0] = outer;
      entered.owner = undefined;
      entered.id = -1;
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
    return this.host.directory.isShuttingDown || isWithinStop(this.host.table, this.cell.mailbox) ? STOPPING : 0;
  }

  /** From now on what it sends is a dead letter. Ends its attachments with `cut`, its inboxes and its scope. */
  expire(cut: Cut, reason: Reason): void {
    this.standing = 'ended';
    if (this.attachments) for (const attachment of this.attachments) attachment.cut(cut(attachment.opened));
    if (this.inboxes) for (const inbox of this.inboxes) inbox.close(reason);
    const scope = this.ownScope;
    if (scope !== undefined) this.guard(() => scope.dispose());
  }

  private open(): AsyncResource {
    const { exit, extras } = this.cell.life;
    const { epilogue, isRecycled } = extras;
    // Hooks are about to run, with no stop whose deadline would cover them.
    if (epilogue === (this as Actor) && (exit?.reason === 'failed' || isRecycled)) {
      this.setHookDeadline(DEFAULT_STOP_TIMEOUT, exit?.reason === 'failed' ? exit.error : undefined);
    }
    return createContext(this);
  }

  private setHookDeadline(delay: number | undefined, failure?: unknown): void {
    const { slot, generation } = this.cell.mailbox;
    // Hooks that follow a completion or a stop are the common case, and have none to call off.
    if (delay === undefined && !withDeadline.delete(this)) return;
    if (delay !== undefined) withDeadline.add(this);
    backstop?.({ slot, generation, kind: 'hooks', delay, failure });
  }

  private isEcho(error: unknown): boolean {
    if (this.exit?.reason === 'failed' && this.exit.error === error) return true;
    return ECHOES.has(codeOf(error) as string) || (error instanceof Error && error.name === 'AbortError');
  }
}

import type { EventStream, WaitOptions } from 'skerry/reactive';
import type { DeadLetter, Inbox, MailboxOptions } from '../api/channel.js';
import type { SpawnOptions } from '../api/isolate.js';
import { openInbox } from '../channel/inbox.js';
import type { RefHandle } from '../isolate/ref.js';
import { lookup, spawn } from '../isolate/spawn.js';
import { readStopTimeout } from '../options.js';
import type { Scheduler } from './scheduler.js';
import { shutDownSystem } from './shutdown.js';

/** The `System` that a program is given. */
export class SystemHandle {
  readonly #scheduler: Scheduler;
  readonly #onClosed: () => void;
  #shutdown: Promise<void> | undefined = undefined;

  constructor(scheduler: Scheduler, onClosed: () => void) {
    this.#scheduler = scheduler;
    this.#onClosed = onClosed;
  }

  get failures(): EventStream<{ isolate: string; error: unknown }> {
    return this.#scheduler.reports.failures;
  }

  get deadLetters(): EventStream<DeadLetter> {
    return this.#scheduler.reports.deadLetters;
  }

  spawn(definition: unknown, args?: unknown, options?: SpawnOptions): RefHandle {
    return spawn(this.#scheduler.host.root, definition, args, options);
  }

  lookup(definition: unknown, name: string, options?: WaitOptions): Promise<RefHandle | undefined> {
    return lookup(this.#scheduler.host.root, definition, name, options);
  }

  open<T>(options?: MailboxOptions & { daemon?: boolean }): Inbox<T> {
    return openInbox(this.#scheduler.host.root, options);
  }

  shutdown(options?: { timeout?: number }): Promise<void> {
    const timeout = readStopTimeout(options);
    const scheduler = this.#scheduler;
    this.#shutdown ??= scheduler.host.pump.interpose(() => shutDownSystem(scheduler, timeout).finally(this.#onClosed));
    return this.#shutdown;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.shutdown();
  }
}

import { inspect } from 'node:util';
import type { EventStream } from 'skerry/reactive';
import { Feed } from '#reactive';
import type { DeadLetter } from '../api/channel.js';
import { keyOf, REASONS, type Reason } from '../channel/dead-letters.js';
import { Recent } from '../collections/recent.js';
import { quote } from '../errors.js';
import { REMEMBERED_DEAD_LETTER_CHANNELS } from '../limits.js';
import type { Directory } from '../memory/directory.js';
import type { Failure } from '../wire/frame.js';

const SEALED_ADVICE = ' (after a seal only attached sources get through: attach a stream in setup, or seal later)';

/** Hears reports without counting as a listener, so what would be printed still is. Its methods must not throw. */
export interface ReportTap {
  failure(isolate: string, error: unknown): void;
  deadLetter(to: string, reason: string, count: number): void;
  /** The system has shut down. */
  end(): void;
}

/** Passes failures and dead letters to their listeners, or prints them if there are none. */
export class Reports {
  private readonly failureFeed = new Feed<{ isolate: string; error: unknown }>({ onDemand() {} });
  private readonly letterFeed: Feed<DeadLetter>;
  private readonly printedChannels = new Recent<string, true>(REMEMBERED_DEAD_LETTER_CHANNELS);
  private readonly taps = new Set<ReportTap>();
  private hasEnded = false;

  constructor(
    directory: Directory,
    private readonly print: (text: string, isFailure: boolean) => void,
  ) {
    this.letterFeed = new Feed({
      onDemand: () => {
        directory.areDeadLettersRead = this.letterFeed.isWired;
      },
    });
  }

  get failures(): EventStream<{ isolate: string; error: unknown }> {
    return this.failureFeed;
  }

  get deadLetters(): EventStream<DeadLetter> {
    return this.letterFeed;
  }

  /** Returns the function that removes the tap. */
  tap(tap: ReportTap): () => void {
    if (this.hasEnded) tap.end();
    else this.taps.add(tap);
    return () => void this.taps.delete(tap);
  }

  tellTaps({ to, reason, count }: DeadLetter): void {
    for (const tap of this.taps) tap.deadLetter(to, reason, count);
  }

  failure({ isolate, error, wasObserved }: Failure): void {
    for (const tap of this.taps) tap.failure(isolate, error);
    if (this.failureFeed.isWired) this.guard(() => this.failureFeed.push({ isolate, error }));
    else if (!wasObserved) this.print(`skerry: ${quote(isolate)} failed: ${inspect(error)}`, true);
  }

  /** Goes to the listeners of `failures`, but is no failure if there are none. */
  warning(isolate: string, error: Error): void {
    if (this.failureFeed.isWired) this.failure({ isolate, error, wasObserved: true });
    else this.print(`skerry: ${error.message}`, false);
  }

  deadLetter(slot: number, generation: number, letter: DeadLetter): void {
    this.tellTaps(letter);
    if (this.letterFeed.isWired) this.guard(() => this.letterFeed.push(letter));
    else if (this.printedChannels.add(keyOf(slot, generation), true)) {
      const what = letter.count === 1 ? 'an event was' : `${letter.count} events were`;
      const why = REASONS[letter.reason as Reason] + (letter.reason === 'sealed' ? SEALED_ADVICE : '');
      this.print(
        `skerry: ${what} not handled by ${quote(letter.to)}, because ${why}; system.deadLetters has them all`,
        false,
      );
    }
  }

  end(): void {
    this.guard(() => this.failureFeed.finish());
    this.guard(() => this.letterFeed.finish());
    this.hasEnded = true;
    for (const tap of this.taps) tap.end();
    this.taps.clear();
  }

  /** Reporting a listener's error to the same listener could go on for ever. */
  private guard(emit: () => void): void {
    try {
      emit();
    } catch (error) {
      this.print(`skerry: a listener to the system's reports threw: ${inspect(error)}`, true);
    }
  }
}

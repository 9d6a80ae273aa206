import type { DeadLetter } from '../api/channel.js';
import { Recent } from '../collections/recent.js';
import { HIGH_WATER_BYTES, REMEMBERED_DEAD_LETTER_CHANNELS } from '../limits.js';
import { MAIN } from '../memory/directory.js';
import { CLOSED, DEAF, SEALED, STOPPING } from '../memory/slot.js';
import { MIRROR } from '../mirror/protocol.js';
import type { Host } from '../thread/host.js';
import { Kind } from '../wire/frame.js';

/** Each reason, and what it means. */
export const REASONS = {
  sealed: 'the channel was sealed',
  exited: 'the receiver had ended',
  stopping: 'the receiver was stopping',
  'no-reader': 'its last reader had left',
  overflow: 'its mailbox was full',
  unreadable: 'it could not be rebuilt on arrival',
  failed: 'the receiver failed',
  killed: 'the receiver was killed',
  'sender-ended': 'the isolate that sent it had ended',
  shutdown: 'the system was shut down',
  'thread-died': 'a thread died',
  'node-lost': 'its node was lost before it confirmed them',
} as const;

export type Reason = keyof typeof REASONS;

export function reasonFor(flags: number): Reason {
  if (flags & SEALED) return 'sealed';
  if (flags & CLOSED) return 'exited';
  if (flags & STOPPING) return 'stopping';
  return flags & DEAF ? 'no-reader' : 'thread-died';
}

export interface Address {
  readonly slot: number;
  readonly generation: number;
  readonly name: string;
}

export const keyOf = (slot: number, generation: number): string => `${slot}.${generation}`;

/** Sends one thread's dead letters to the scheduler. */
export class DeadLetters {
  /** While nothing reads dead letters, only the first for each channel is of use. */
  private readonly reported = new Recent<string, true>(REMEMBERED_DEAD_LETTER_CHANNELS);

  constructor(private readonly host: Host) {}

  report(to: Address, reason: Reason, event: unknown): void {
    if (!this.isWanted(to, reason, 1)) return;
    // Under a flood that the main thread cannot keep up with, the count matters and the copies would be a leak.
    if (this.host.wireTo(MAIN).backlog < 8 * HIGH_WATER_BYTES) {
      try {
        this.post(to, { to: to.name, reason, count: 1, event });
        return;
      } catch {
        // An event that cannot be sent is still counted.
      }
    }
    this.post(to, { to: to.name, reason, count: 1 });
  }

  /** For what has no event to show: a source that was refused, or events lost with a thread. */
  count(to: Address, reason: Reason, count: number): void {
    if (this.isWanted(to, reason, count)) this.post(to, { to: to.name, reason, count });
  }

  /** One that is not is still counted while the system is being inspected. */
  private isWanted(to: Address, reason: Reason, count: number): boolean {
    if (to.name === MIRROR) return false;
    if (this.host.directory.areDeadLettersRead || this.reported.add(keyOf(to.slot, to.generation), true)) return true;
    this.host.meter?.countLetters(to.name, reason, count);
    return false;
  }

  private post(to: Address, letter: DeadLetter): void {
    this.host.post(MAIN, Kind.DeadLetter, to.slot, to.generation, 0, letter);
  }
}

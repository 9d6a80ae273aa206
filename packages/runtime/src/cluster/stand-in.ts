import type { IncomingCall } from '../call/incoming.js';
import { Mailbox } from '../channel/mailbox.js';
import type { Reader } from '../channel/reader.js';
import type { Host } from '../thread/host.js';
import { Kind } from '../wire/frame.js';

/** Is it about an isolate, and meant for its host? */
export const isOrder = (kind: Kind): boolean => kind === Kind.Cancel || (kind >= Kind.Spawn && kind <= Kind.Kill);

/**
 * Reads, on the main thread, an `IS_REMOTE` slot: one that stands for an isolate or inbox of another node. To every
 * sender and watcher on this node it is a channel like any other, so none of their code knows of nodes.
 */
export abstract class StandIn implements Reader {
  readonly deliversAtOnce = true;
  readonly isReading = true;
  readonly mailbox: Mailbox;

  constructor(host: Host, slot: number, generation: number) {
    this.mailbox = new Mailbox(host, slot, generation, this);
  }

  abstract onMail(): void;
  abstract onSettled(): void;
  abstract receiveCall(call: IncomingCall): void;
  abstract receiveOrder(from: number, kind: Kind, c: number, value: unknown): void;
  /** The thread that spawned it has died. */
  abstract orphan(): void;

  rejectWait(): boolean {
    return false;
  }
}

import type { Exit } from 'skerry';
import { BEGIN, explainSend, type IncomingCall, Kind, type Mailbox, quote } from '#runtime';

type Caller = Pick<IncomingCall, 'from' | 'id' | 'method'>;

/** The calls that a stand-in has passed on, until each is answered. */
export class RemoteCalls {
  private readonly pending = new Map<number, Caller>();
  private lastNumber = 0;

  constructor(private readonly mailbox: Mailbox) {}

  get isEmpty(): boolean {
    return this.pending.size === 0;
  }

  add({ from, id, method }: Caller): number {
    this.lastNumber = (this.lastNumber + 1) & (2 ** 30 - 1);
    this.pending.set(this.lastNumber, { from, id, method });
    return this.lastNumber;
  }

  /** Returns its number, if it was still unanswered. The oldest calls time out first, so the search is short. */
  cancel(from: number, id: number): number | undefined {
    for (const [number, call] of this.pending) {
      if (call.id === id && call.from === from && this.pending.delete(number)) return number;
    }
    return undefined;
  }

  settle(number: number, kind: Kind.Reply | Kind.Reject, value: unknown): void {
    const call = this.pending.get(number);
    if (call === undefined) return;
    this.pending.delete(number);
    this.mailbox.host.post(call.from, kind, 0, 0, call.id, value);
  }

  /** Its arguments cannot go to another node. */
  refuse(number: number, cause: unknown): void {
    // The method's name comes before the user's arguments, and in a streamed reply three more items do.
    const skipped = this.pending.get(number)?.method === BEGIN ? 4 : 1;
    const error = explainSend(cause, 'args', quote(this.mailbox.name), ([index, ...rest]) =>
      index === undefined ? [] : [Number(index) - skipped, ...rest],
    );
    this.settle(number, Kind.Reject, error);
  }

  turnAway({ from, id }: Caller, exit: Exit): void {
    this.mailbox.host.post(from, Kind.Gone, 0, 0, id, exit);
  }

  turnAllAway(exit: Exit): void {
    for (const call of this.pending.values()) this.turnAway(call, exit);
    this.pending.clear();
  }
}

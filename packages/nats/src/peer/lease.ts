import {
  ChannelHandle,
  CLOSED,
  DEAF,
  explainSend,
  IS_EXITED,
  IS_INBOX,
  Kind,
  markFromEarlierRun,
  type Obituary,
  OpenSource,
  offer,
  quote,
  SEALED,
  STATUS,
  STOPPING,
  sourceCut,
  unsendableThrown,
  type Watch,
} from '#runtime';
import { expect } from '../errors.js';
import { Op, Use } from '../link/frame.js';
import { Creditor } from './creditor.js';
import { markKept } from './kept.js';
import type { Origin } from './outbox.js';
import type { Peer } from './peer.js';
import { RelayedCalls } from './relayed-calls.js';

/**
 * Another node's hold on a channel of this one: does here what is done to its stand-in there.
 *
 * It is a source of the channel until the stand-in is sealed and has passed everything on. So a sealed channel ends only
 * after all that any node sent it before hearing of the seal, whichever ways the frames took.
 */
export class Lease implements Origin {
  readonly channel: ChannelHandle;
  readonly creditor: Creditor;
  readonly calls: RelayedCalls;
  private source: OpenSource | undefined = undefined;
  /** `cut`: an event was refused while a source was open, and the receiver has been told. */
  private flow: 'idle' | 'attached' | 'cut' = 'idle';
  private unmarkKept: (() => void) | undefined = undefined;
  private flagsTold = 0;
  private exitTold: Promise<void> | undefined = undefined;
  private isOver = false;

  constructor(
    readonly id: number,
    private readonly peer: Peer,
    readonly watch: Watch,
  ) {
    this.channel = watch.channel;
    this.creditor = new Creditor(this, peer);
    this.calls = new RelayedCalls(this, peer);
    this.onUse(Use.Idle);
  }

  get keepsOpen(): boolean {
    return this.source !== undefined;
  }

  send(op: Op, b?: number, value?: unknown): void {
    if (!this.isOver) this.peer.outbox.send(this, op, b, value);
  }

  /** From its stand-in. */
  receive(op: Op, b: number, value: unknown): unknown {
    const { channel, watch } = this;
    switch (op) {
      case Op.Event:
        return this.onEvent(value, b);
      case Op.Call:
        return this.calls.begin(b, value);
      case Op.Cancel:
        return this.calls.cancel(b);
      case Op.Fault:
        return this.source?.fault(value);
      case Op.Using:
        return this.onUse(b);
      case Op.Seal:
        return channel.seal();
      case Op.Watch:
        return this.tellExit();
      case Op.WatchReady:
        return watch.ready.then(
          () => this.send(Op.Ready),
          () => this.tellExit(),
        );
      case Op.Stopping:
      case Op.Drain:
      case Op.Finish:
        channel.host.table.raise(channel.slot, channel.generation, STOPPING);
        return op === Op.Stopping || watch.signal(op === Op.Drain ? Kind.Drain : Kind.Finish);
      case Op.Outlived:
        expect(value instanceof ChannelHandle, "an ancestor's channel");
        return watch.parent && markFromEarlierRun(channel.host.table, channel, value);
      case Op.Stop:
        return watch.stop(b < 0 ? Infinity : b);
      case Op.Kill:
        return watch.kill(b === 1);
      default:
        return undefined;
    }
  }

  /** Its value could not be rebuilt here. */
  receiveUnreadable(op: Op, b: number, error: unknown): void {
    if (op === Op.Call) this.send(Op.Reject, b, error);
    else this.source?.fault(error);
    if (op !== Op.Event) return;
    this.channel.host.deadLetters.count(this.channel, 'unreadable', 1);
    this.creditor.onEvent(b);
  }

  substitute(op: Op, _b: number, value: unknown, cause: unknown): [Op, unknown] {
    if (op === Op.Reply) return [Op.Reject, explainSend(cause, 'result', `the caller of ${quote(this.channel.name)}`)];
    if (op !== Op.Exit) return [op, unsendableThrown(value)];
    const obituary = value as Obituary & { exit: { error?: unknown } };
    return [op, { ...obituary, exit: { reason: 'failed', error: unsendableThrown(obituary.exit.error) } }];
  }

  /** Tells the stand-in what has changed. */
  review(): void {
    const { host, slot, generation } = this.channel;
    const flags = this.channel.flags & (SEALED | STOPPING | DEAF | CLOSED);
    const status = Atomics.load(host.table.words, slot + STATUS);
    const hasEnded =
      status & IS_EXITED || (status & IS_INBOX && flags & CLOSED) || !host.table.isLive(slot, generation);
    if (flags & ~this.flagsTold & STOPPING) this.peer.standIns.tellOfStops();
    if (flags !== this.flagsTold) this.send(Op.Flags, flags);
    this.flagsTold = flags;
    if (hasEnded) void this.tellExit();
  }

  /** Asking an isolate that lives counts as observing its failure, so this waits until someone there has asked. */
  tellExit(): Promise<void> {
    this.exitTold ??= this.watch.exited.then(() => this.send(Op.Exit, 0, this.watch.obituary));
    return this.exitTold;
  }

  onThreadDeath(): void {
    this.source?.reopenIfMoved();
    this.review();
  }

  /**
   * A sealed channel was waiting to hear that the node is done. Unless it left in order, there is no telling what it had
   * sent or attached by then. An open channel is spared: any client that dies would fail the isolate that served it.
   */
  onLoss(cut: unknown, isInOrder: boolean): void {
    if (this.flow !== 'idle' || (!isInOrder && this.channel.flags & SEALED)) this.source?.fault(cut);
  }

  end(): void {
    this.isOver = true;
    this.watch.leaveRemoteParent();
    this.onUse(Use.Done);
    this.creditor.end();
    this.calls.end();
  }

  private onEvent(event: unknown, weight: number): void {
    const { channel } = this;
    let isRefused = true;
    try {
      isRefused = offer(channel, this.peer.relay, event, SEALED) > 0;
    } catch {
      // It is far past its limit, and its sender is too far away to be thrown at.
      channel.host.deadLetters.report(channel, 'overflow', event);
    }
    this.creditor.onEvent(weight);
    if (!isRefused || this.flow !== 'attached') return;
    this.flow = 'cut';
    this.source?.fault(sourceCut(this.peer.sender, 'refused'));
  }

  private onUse(use: Use): void {
    this.flow = use === Use.Attached || use === Use.Kept ? 'attached' : 'idle';
    this.unmarkKept?.();
    if (use === Use.Done) {
      this.source?.end();
      this.source = undefined;
    } else if (this.source === undefined) {
      const opened = OpenSource.open(this.channel, this.peer.relay, 0);
      if (typeof opened !== 'number') this.source = opened;
    }
    this.unmarkKept = use === Use.Kept && this.source ? markKept(this.channel) : undefined;
  }
}

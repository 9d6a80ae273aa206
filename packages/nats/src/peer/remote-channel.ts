import {
  CLOSED,
  DEAF,
  DONE,
  explainSend,
  type IncomingCall,
  IS_COMPLETED,
  IS_EXITED,
  IS_KILLED,
  IS_READY,
  Kind,
  type Obituary,
  ONE,
  quote,
  type Reason,
  SEALED,
  STATUS,
  STOPPING,
  StandIn,
  TAKEN,
  unreadable,
  unsendableThrown,
  WEIGHT_OUT,
} from '#runtime';
import { expect } from '../errors.js';
import { type Credit, Op, Use } from '../link/frame.js';
import type { LocalNode } from './local-node.js';
import { readObituary } from './obituary.js';
import type { Origin } from './outbox.js';
import type { Peer } from './peer.js';
import { RemoteCalls } from './remote-calls.js';
import { Watchers } from './watchers.js';

export interface Home {
  readonly node: string;
  readonly slot: number;
  readonly generation: number;
}

/**
 * Stands for an isolate or inbox of another node, and passes all that it is sent to its `Lease` there.
 *
 * It passes everything on at once, so events, calls, replies and exits stay in the order in which they were read. An
 * event still counts as its backlog until the lease has credited it, and so does the receiver's own queue while that is
 * full. That alone gives senders their backpressure, and tells how many events a loss of the node leaves in doubt.
 */
export class RemoteChannel extends StandIn implements Origin {
  id = 0;
  home: Home | undefined = undefined;
  protected peer: Peer | undefined = undefined;
  protected obituary: Obituary | undefined = undefined;
  protected readonly watchers: Watchers = new Watchers(this.mailbox);
  private readonly calls = new RemoteCalls(this.mailbox);
  /** What was sent before it had a node. */
  private early: [Op, number, unknown, unknown][] | undefined = undefined;
  private onPlaced: (() => void)[] | undefined = undefined;
  private uncredited = 0;
  private backlog = 0;
  private backlogWeight = 0;
  private use = Use.Idle;
  private pins = 0;
  private isSealKnown = false;

  constructor(
    protected readonly node: LocalNode,
    slot: number,
    generation: number,
  ) {
    super(node.host, slot, generation);
  }

  get hasExited(): boolean {
    return this.obituary !== undefined;
  }

  get isCredited(): boolean {
    return this.uncredited === 0;
  }

  hold(peer: Peer, slot: number, generation: number, name: string): void {
    this.id = peer.standIns.add(this);
    peer.outbox.send(this, Op.Hold, 0, [slot, generation, name]);
    this.connect(peer);
    this.place(slot, generation);
  }

  /** Runs `task` once it has a home, or has exited. */
  whenPlaced(task: () => void): void {
    this.onPlaced ??= [];
    this.onPlaced.push(task);
  }

  /** Until the returned function is called, its home is not told that this node is done with it. */
  pin(): () => void {
    this.pins++;
    return () => {
      this.pins--;
      this.onMail();
    };
  }

  raise(flag: number): void {
    const { mailbox } = this;
    const { table } = mailbox.host;
    if (flag !== SEALED) mailbox.bar(flag);
    else if (!this.isSealKnown) {
      table.raise(mailbox.slot, mailbox.generation, SEALED);
      mailbox.review();
    }
  }

  onMail(): void {
    const { mailbox } = this;
    if (this.hasExited) return;
    const hadEvents = !mailbox.isEmpty;
    while (!mailbox.isEmpty) this.forward();
    if (hadEvents && !mailbox.isSealed) return;
    const use = this.findUse();
    if (use !== this.use) this.post(Op.Using, use);
    // Or this node could tell a third one that the source is open, and be lost before the home has heard.
    if (use !== this.use && use === Use.Attached) this.peer?.outbox.flush();
    this.use = use;
    // Also one that was only heard of: the node that made it may be lost before it tells the home.
    if (mailbox.isSealed && !this.isSealKnown) this.post(Op.Seal);
    this.isSealKnown = mailbox.isSealed;
  }

  receiveCall(call: IncomingCall): void {
    if (this.obituary !== undefined) this.calls.turnAway(call, this.obituary.exit);
    else this.post(Op.Call, this.calls.add(call), [call.method, ...call.args], call.context);
  }

  receiveOrder(from: number, kind: Kind, c: number, _value: unknown): void {
    if (kind === Kind.Watch || kind === Kind.WatchReady) {
      const isNew = this.watchers.add({ thread: from, ticket: c, wantsReady: kind === Kind.WatchReady });
      if (this.obituary !== undefined) this.watchers.tellExit(this.obituary);
      else if (isNew) this.post(kind === Kind.Watch ? Op.Watch : Op.WatchReady);
    } else if (kind === Kind.Cancel) {
      const number = this.calls.cancel(from, c);
      if (number !== undefined) this.post(Op.Cancel, number);
    } else if (kind === Kind.Kill) this.order(Op.Kill, c);
    else if (kind === Kind.Stop) this.order(Op.Stop, c);
  }

  orphan(): void {}

  /** From its lease. */
  receive(op: Op, b: number, value: unknown): void {
    if (op === Op.Reply || op === Op.Reject) this.calls.settle(b, op === Op.Reply ? Kind.Reply : Kind.Reject, value);
    else if (op === Op.Credit) this.onCredit(value as Credit);
    else if (op === Op.Flags) this.onFlags(b);
    else if (op === Op.Ready) this.watchers.tellReady();
    else {
      expect(op === Op.Exit, 'no frame for a parent');
      const obituary = readObituary(value);
      // Its lease stays until this, and makes dead letters of the events that are still on their way.
      this.post(Op.Drop);
      this.uncredited = 0;
      this.exit(obituary);
    }
  }

  substitute(op: Op, b: number, value: unknown, cause: unknown): [Op, unknown] | undefined {
    if (op === Op.Call) this.calls.refuse(b, cause);
    else if (op === Op.Fault) return [op, unsendableThrown(value)];
    else if (op === Op.Event) {
      this.mailbox.host.deadLetters.report(this.mailbox, 'unreadable', value);
      this.onCredit([1, b, this.backlog, this.backlogWeight]);
      return [Op.Fault, unreadable(explainSend(cause, 'event', quote(this.mailbox.name)))];
    }
    return undefined;
  }

  /** It cannot be reached, now or ever. */
  fail(error: unknown, reason: Reason): void {
    const { host, slot } = this.mailbox;
    const status = host.table.words[slot + STATUS];
    const exit = status & IS_KILLED ? ({ reason: 'killed' } as const) : ({ reason: 'failed', error } as const);
    this.exit({ exit, wasReady: (status & IS_READY) !== 0, wasObserved: false }, reason);
  }

  /** `reason` is that of the events which were never credited. */
  exit(given: Obituary, reason: Reason = 'exited'): void {
    if (this.hasExited) return;
    const { mailbox, node } = this;
    const { host, slot, generation } = mailbox;
    const { exit } = given;
    const obituary = { ...given, wasObserved: given.wasObserved || this.watchers.areObserving || !this.calls.isEmpty };
    this.obituary = obituary;
    this.early = undefined;
    this.peer?.standIns.remove(this);
    mailbox.bar(CLOSED);
    if (this.uncredited > 0) host.deadLetters.count(mailbox, reason, this.uncredited);
    if (exit.reason !== 'completed') node.scheduler.exits.remember(slot, generation, obituary);
    host.table.mark(slot, exit.reason === 'completed' ? IS_EXITED | IS_COMPLETED : IS_EXITED);
    this.calls.turnAllAway(exit);
    this.watchers.tellExit(obituary);
    this.announcePlace();
    mailbox.close('exited');
  }

  onSettled(): void {
    const { host, slot, generation } = this.mailbox;
    host.mailboxes.set(slot, undefined);
    this.node.scheduler.exits.retire(slot, generation);
  }

  protected post(op: Op, b = 0, value?: unknown, context?: unknown): void {
    const { peer } = this;
    if (this.hasExited) return;
    if (peer === undefined) {
      this.early ??= [];
      this.early.push([op, b, value, context]);
      return;
    }
    if (op === Op.Event || op === Op.Call) peer.sendContext(context);
    peer.outbox.send(this, op, b, value);
  }

  /** A stop finishes what is queued, and that includes what other threads have sent and this one has yet to read. */
  protected order(op: Op, b: number): void {
    const { host } = this.mailbox;
    this.mailbox.bar(op === Op.Kill ? CLOSED : STOPPING);
    if (op === Op.Kill) this.post(op, b);
    else host.pump.soon(() => host.afterInput(() => this.post(op, b)));
  }

  protected connect(peer: Peer): void {
    const { early } = this;
    this.peer = peer;
    this.early = undefined;
    for (const frame of early ?? []) this.post(...frame);
    this.onMail();
  }

  protected place(slot: number, generation: number): void {
    const peer = this.peer as Peer;
    this.home = { node: peer.id, slot, generation };
    peer.standIns.locate(this);
    this.announcePlace();
  }

  private findUse(): Use {
    const { mailbox } = this;
    if (this.pins === 0 && mailbox.isExhausted) return Use.Done;
    if (this.pins === 0 && mailbox.isOnlyKeptOpen(0)) return Use.Kept;
    return mailbox.hasSources ? Use.Attached : Use.Idle;
  }

  private announcePlace(): void {
    const tasks = this.onPlaced ?? [];
    this.onPlaced = undefined;
    for (const task of tasks) task();
  }

  private forward(): void {
    const { mailbox } = this;
    const { slot, nextContext } = mailbox;
    const { words } = mailbox.host.table;
    const weightBefore = words[slot + WEIGHT_OUT];
    const entry = mailbox.take();
    if (mailbox.tookFault) {
      this.tellOfOrders();
      this.post(Op.Fault, 0, entry);
      return;
    }
    const weight = (words[slot + WEIGHT_OUT] - weightBefore) | 0;
    words[slot + TAKEN] -= ONE;
    words[slot + WEIGHT_OUT] = weightBefore;
    this.uncredited++;
    this.post(Op.Event, weight, entry, nextContext);
  }

  /** A stop or kill cuts this node's sources at once, and the cut must not reach the isolate before the order does. */
  private tellOfOrders(): void {
    const { host, slot, generation } = this.mailbox;
    if (Atomics.load(host.table.words, slot + STATUS) & IS_KILLED) this.post(Op.Kill);
    else if (host.table.flagsOf(slot, generation) & STOPPING) this.post(Op.Stopping);
  }

  private onCredit(credit: Credit): void {
    expect(Array.isArray(credit) && credit.length === 4 && credit.every(Number.isInteger), 'a credit');
    const [events, weight, backlog, backlogWeight] = credit;
    const { mailbox } = this;
    const { slot } = mailbox;
    const { words } = mailbox.host.table;
    if (this.hasExited) return;
    this.uncredited -= events;
    words[slot + TAKEN] += (events + this.backlog - backlog) * ONE;
    words[slot + DONE] = words[slot + TAKEN];
    words[slot + WEIGHT_OUT] += weight + this.backlogWeight - backlogWeight;
    this.backlog = backlog;
    this.backlogWeight = backlogWeight;
    mailbox.offerRoom(false);
  }

  private onFlags(flags: number): void {
    const { host, slot, generation } = this.mailbox;
    const known = host.table.flagsOf(slot, generation);
    for (const flag of [SEALED, STOPPING, DEAF, CLOSED]) if (flags & ~known & flag) this.raise(flag);
    if (known & ~flags & DEAF) host.table.lower(slot, DEAF);
  }
}

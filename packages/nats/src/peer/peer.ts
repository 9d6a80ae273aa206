import { ChannelHandle, codeOf, DEFAULT_STOP_TIMEOUT, RefHandle, sourceCut, tracer, unreadable, Watch } from '#runtime';
import { Decoder, type Payload } from '#transport';
import { expect } from '../errors.js';
import { Op } from '../link/frame.js';
import { FrameReader } from '../link/frame-reader.js';
import { HEADER_BYTES, type Header } from '../link/packet.js';
import { Session } from '../link/session.js';
import { NodeHandles } from './handles.js';
import { Leases } from './leases.js';
import type { LocalNode } from './local-node.js';
import { Outbox } from './outbox.js';
import { Pins } from './pins.js';
import { Relay } from './relay.js';
import { StandIns } from './stand-ins.js';

const MAX_BACKLOG = 2 ** 30;
const NO_ONE = { id: 0 };

/** The isolate that has a name on the node that was asked. */
export type Holder = [definition: string, ref: RefHandle];

/** One session with another node, or with this one, and all that lives and dies with it. */
export class Peer {
  readonly session: Session;
  readonly outbox: Outbox;
  readonly relay: Relay;
  readonly standIns: StandIns;
  readonly leases: Leases = new Leases(this);
  readonly pins: Pins = new Pins(this);
  private readonly decoder: Decoder;
  private readonly reader = new FrameReader((op, a, b, body) => this.onFrame(op, a, b, body));
  private readonly questions = new Map<number, { resolve(holder?: Holder): void; reject(error: unknown): void }>();
  private lastQuestion = 0;
  private contextSent = '';
  private context = '';
  private loss: unknown = undefined;

  constructor(
    readonly node: LocalNode,
    readonly id: string,
    epoch: number,
  ) {
    const handles = new NodeHandles(node, this);
    this.decoder = new Decoder(handles);
    this.session = new Session(node.id, epoch, (packet) => node.publish(id, packet));
    this.outbox = new Outbox(node, this, handles, (packet) => this.onPacket(packet));
    this.standIns = new StandIns(this.outbox);
    this.relay = new Relay(node.host, id === node.id);
    if (epoch > 0) this.outbox.send(NO_ONE, Op.Hello);
  }

  /** Who its events are from, for messages. */
  get sender(): string {
    return `the node ${this.node.describe(this.id)}`;
  }

  /** Has the node got all that was sent to it, and said so? */
  get isSettled(): boolean {
    return this.outbox.isEmpty && this.session.isSettled && this.standIns.all().every((standIn) => standIn.isCredited);
  }

  /** Throws if the packet is damaged, and then the session must end. */
  receive(header: Header, packet: Buffer): void {
    if (!this.session.receive(header, packet.length)) return;
    this.reader.read(packet.subarray(HEADER_BYTES));
    this.leases.sendCredits();
  }

  /** Its answer shows that the node has acted on all that was sent before. Rejects if the node is lost. */
  ask(name: string | undefined): Promise<Holder | undefined> {
    if (this.loss !== undefined) return Promise.reject(this.loss);
    this.lastQuestion = (this.lastQuestion + 1) | 0;
    const id = this.lastQuestion;
    this.outbox.send({ id }, Op.Ask, 0, name);
    return new Promise((resolve, reject) => this.questions.set(id, { resolve, reject }));
  }

  sendContext(context: unknown): void {
    const { tracing } = this.node.host;
    if (tracing === undefined) return;
    const text = context === undefined ? '' : tracing.within(context, tracing.capture.bind(tracing));
    if (text !== this.contextSent) this.outbox.send(NO_ONE, Op.Context, 0, text);
    this.contextSent = text;
  }

  onThreadDeath(thread: number): void {
    for (const lease of this.leases.all()) lease.onThreadDeath();
    this.pins.onThreadDeath();
    this.outbox.send({ id: thread }, Op.ThreadDied);
  }

  /** Ends every wait that the node would have ended, and stops the isolates that it spawned here. */
  lose(error: unknown, isInOrder: boolean): void {
    const isShutdown = this.node.host.directory.isShuttingDown;
    this.loss = error;
    this.outbox.close();
    // First, so that the cuts reach them as part of a stop.
    this.relay.forEachChild((child) => child.stop(DEFAULT_STOP_TIMEOUT));
    this.leases.onLoss(sourceCut(this.sender, isShutdown ? 'shutdown' : 'failed', error), isInOrder);
    this.pins.onLoss(error);
    for (const standIn of this.standIns.all()) standIn.fail(error, 'node-lost');
    for (const { reject } of this.questions.values()) reject(error);
    this.questions.clear();
  }

  private onPacket(packet: Buffer): void {
    const wasBehind = this.session.backlog > MAX_BACKLOG;
    this.session.send(packet);
    if (!wasBehind && this.session.backlog > MAX_BACKLOG)
      this.node.host.pump.soon(() => this.node.giveUp(this, 'it fell 1 GiB behind'));
  }

  private onFrame(op: Op, a: number, b: number, body: Payload | undefined): void {
    if (this.loss !== undefined) return;
    expect(op >= Op.Hello && op <= Op.Exit, 'a known frame');
    let value: unknown;
    try {
      value = body && this.decoder.decode(body);
    } catch (error) {
      // The stream is whole, and the value only holds a channel composed from a task that this node does not have.
      if (codeOf(error) !== 'ERR_DEFINITION_NOT_FOUND') throw error;
      this.onUnreadable(op, a, b, unreadable(error));
      return;
    }
    if (op >= Op.Spawned) this.standIns.get(a)?.receive(op, b, value);
    else if (op < Op.Hold) this.onOwnFrame(op, a, value);
    else if (this.context === '' || tracer === undefined) this.leases.receive(op, a, b, value);
    else tracer.resume(this.context, this.leases.receive.bind(this.leases, op, a, b, value));
  }

  private onUnreadable(op: Op, a: number, b: number, error: unknown): void {
    if (op < Op.Spawned) this.leases.receiveUnreadable(op, a, b, error);
    else if (op === Op.Exit)
      this.standIns.get(a)?.receive(op, b, { exit: { reason: 'failed', error }, wasReady: true });
    else this.standIns.get(a)?.receive(Op.Reject, b, error);
  }

  private onOwnFrame(op: Op, a: number, value: unknown): void {
    if (op === Op.Pinned) this.pins.onPinned(a);
    else if (op === Op.Unpin) this.pins.onUnpin(a);
    else if (op === Op.ThreadDied) for (const lease of this.leases.all()) lease.calls.endIterations(a);
    else if (op === Op.Ask) {
      this.leases.sendCredits();
      this.outbox.send({ id: a }, Op.Answer, 0, typeof value === 'string' ? this.holderOf(value) : undefined);
    } else if (op === Op.Answer) {
      expect(value === undefined || (Array.isArray(value) && value[1] instanceof RefHandle), 'a holder');
      this.questions.get(a)?.resolve(value as Holder | undefined);
      this.questions.delete(a);
    } else if (op === Op.Context) this.context = String(value);
  }

  private holderOf(name: string): Holder | undefined {
    const { host, scheduler } = this.node;
    const holder = scheduler.names.sharedHolderOf(name);
    return (
      holder && [
        holder.definition,
        new RefHandle(new Watch(new ChannelHandle(host, holder.slot, holder.generation, name))),
      ]
    );
  }
}

import { Decoder, Encoder, type Handles, type Packet } from '#transport';
import type { Kind } from '../wire/frame.js';
import { MethodNames } from '../wire/method-names.js';
import type { Network, Receiver, Wire } from '../wire/network.js';
import type { Line } from './line.js';
import type { Random } from './random.js';

/** A simulated thread, as its network sees it. */
export interface Station {
  readonly random: Random;
  lineTo(thread: number): Line;
  lineFrom(thread: number): Line;
  /** Asked before each frame. False if the thread is dead, which it may have become just now. */
  survivesWrite(kind: Kind, a: number, c: number): boolean;
  /** Has the scheduler link the other thread to this one. */
  introduce(thread: number): void;
  /** Calls `Receiver.wake` in some later step. */
  ring(): void;
}

class Peer implements Wire {
  readonly methods = new MethodNames();
  readonly decoder: Decoder;
  sent = 0;
  received = 0;
  private readonly encoder: Encoder;
  private staged: Packet | undefined;

  constructor(
    private readonly station: Station,
    /** None for a dead thread: values are still checked, then dropped. */
    public line: Line | undefined,
    handles: Handles,
  ) {
    this.encoder = new Encoder(handles);
    this.decoder = new Decoder(handles);
  }

  get backlog(): number {
    return this.line?.backlog ?? 0;
  }

  stage(value: unknown): number {
    this.staged = this.encoder.encode(value);
    return this.staged.size;
  }

  commit(kind: Kind, a: number, b: number, c: number): void {
    this.write(kind, a, b, c, this.staged);
  }

  discard(): void {
    this.encoder.discard();
  }

  signal(kind: Kind, a: number, b: number, c: number): void {
    this.write(kind, a, b, c, undefined);
  }

  private write(kind: Kind, a: number, b: number, c: number, packet: Packet | undefined): void {
    if (this.station.survivesWrite(kind, a, c)) this.line?.write(kind, a, b, c, packet);
    this.sent = (this.sent + 1) | 0;
  }
}

/** Carries the real codec's bytes. Each line keeps its order; the seed decides how far a poll reads in each. */
export class SimulatedNetwork implements Network {
  private readonly peers = new Map<number, Peer>();
  private readonly inlets = new Map<number, Line>();
  private isAsleep = true;
  private isClosed = false;

  constructor(
    private readonly station: Station,
    private readonly handles: Handles,
    private readonly receiver: Receiver,
    private readonly isDead: (thread: number) => boolean,
  ) {}

  /** As with a real link, what the other thread writes cannot be read before this. */
  link(thread: number): void {
    if (this.peers.has(thread) || this.isClosed) return;
    const inlet = this.station.lineFrom(thread);
    this.peers.set(thread, new Peer(this.station, this.station.lineTo(thread), this.handles));
    this.inlets.set(thread, inlet);
    inlet.onWrite = () => this.onInput();
    if (inlet.letters.length > 0) this.onInput();
  }

  wireTo(thread: number): Peer {
    if (!this.peers.has(thread)) {
      if (this.isClosed || this.isDead(thread)) this.peers.set(thread, new Peer(this.station, undefined, this.handles));
      else {
        this.link(thread);
        this.station.introduce(thread);
      }
    }
    return this.peers.get(thread) as Peer;
  }

  get hasInput(): boolean {
    for (const line of this.inlets.values()) if (line.letters.length > 0) return true;
    return false;
  }

  poll(): number {
    const { random } = this.station;
    const waiting = [...this.inlets].filter(([, line]) => line.letters.length > 0);
    let count = 0;
    while (waiting.length > 0) {
      const [[thread, line]] = waiting.splice(random.below(waiting.length), 1);
      while (random.chance(line.eagerness) && this.readOne(thread)) count++;
    }
    return count;
  }

  sleep(): boolean {
    this.isAsleep = !this.hasInput;
    return this.isAsleep;
  }

  wake(): void {
    this.isAsleep = false;
  }

  catchUp(): void {
    for (const thread of [...this.inlets.keys()]) while (this.readOne(thread));
  }

  drop(thread: number): number {
    while (this.readOne(thread));
    const peer = this.peers.get(thread);
    if (peer) peer.line = undefined;
    this.inlets.delete(thread);
    return peer?.received ?? 0;
  }

  close(): void {
    this.isClosed = true;
    this.inlets.clear();
    for (const peer of this.peers.values()) peer.line = undefined;
  }

  private onInput(): void {
    if (!this.isAsleep) return;
    this.isAsleep = false;
    this.station.ring();
  }

  private readOne(from: number): boolean {
    const line = this.inlets.get(from);
    if (!line?.letters.length) return false;
    const { kind, a, b, c, payload } = line.read();
    const peer = this.wireTo(from);
    peer.received = (peer.received + 1) | 0;
    let value: unknown;
    try {
      value = payload && peer.decoder.decode(payload);
    } catch (error) {
      this.receiver.receiveDamaged(from, kind, a, b, c, error);
      return true;
    }
    this.receiver.receive(from, kind, a, b, c, value, payload?.end ?? 0);
    return true;
  }
}

import type { Transferable } from 'node:worker_threads';
import { Decoder, Encoder, type Frame, type Handles, Link, type LinkEnd, type Packet } from '#transport';
import { MAIN } from '../memory/directory.js';
import type { Kind } from './frame.js';
import { MethodNames } from './method-names.js';
import type { Network, Receiver, Wire } from './network.js';

const BATCH = 1024;
/** A relayed frame carries a thread above its kind: the receiver on the way to the scheduler, then the sender. */
const PEER_SHIFT = 8;
const KIND_MASK = (1 << PEER_SHIFT) - 1;

/** The codec's state for one other thread, and the link that its frames leave by. */
class Peer implements Wire {
  readonly methods = new MethodNames();
  sent = 0;
  received = 0;
  readonly decoder: Decoder;
  private readonly encoder: Encoder;
  private staged: Packet | undefined;

  constructor(
    /** None for a dead thread: values are still checked, then dropped. */
    public link: Link | undefined,
    private readonly address: number,
    handles: Handles,
  ) {
    this.encoder = new Encoder(handles);
    this.decoder = new Decoder(handles);
  }

  get backlog(): number {
    return this.link?.backlog ?? 0;
  }

  stage(value: unknown): number {
    this.staged = this.encoder.encode(value);
    return this.staged.size;
  }

  commit(kind: Kind, a: number, b: number, c: number): void {
    this.link?.write(kind | this.address, a, b, c, this.staged);
    this.sent = (this.sent + 1) | 0;
  }

  discard(): void {
    this.encoder.discard();
  }

  /** Sends what only a port can carry, without the codec: a value that is staged on any wire stays as it is. */
  hand(kind: Kind, a: number, native: unknown, moved: Transferable[]): void {
    const packet = { bytes: new Uint8Array(), words: new Int32Array(), length: 0, natives: [native], moved, size: 0 };
    this.link?.write(kind | this.address, a, 0, 0, packet);
    this.sent = (this.sent + 1) | 0;
  }

  signal(kind: Kind, a: number, b: number, c: number): void {
    this.link?.write(kind | this.address, a, b, c);
    this.sent = (this.sent + 1) | 0;
  }
}

interface Inlet {
  readonly link: Link;
  readonly thread: number;
  readonly peer: Peer;
}

export interface MeshOptions {
  readonly handles: Handles;
  readonly receiver: Receiver;
  /** Frames for other workers go by way of the scheduler. */
  readonly isRelayed: boolean;
  isDead(thread: number): boolean;
  /** Should `add` a link to the thread. */
  connect(thread: number): void;
}

/** The network of real threads. Two threads may share several links; each writes to the first that it was given. */
export class Mesh implements Network {
  private readonly peers = new Map<number, Peer>();
  /** Replaced, never changed, so a poll can go on while links come and go. */
  private inlets: readonly Inlet[] = [];
  private readonly nowhere: Peer;
  private firstInlet = 0;
  private lastThread = -1;
  private lastPeer: Peer;

  constructor(private readonly options: MeshOptions) {
    this.nowhere = new Peer(undefined, 0, options.handles);
    this.lastPeer = this.nowhere;
  }

  add(thread: number, end: LinkEnd): void {
    const link = new Link(end, () => this.options.receiver.wake());
    const peer = this.peers.get(thread) ?? new Peer(link, 0, this.options.handles);
    this.peers.set(thread, peer);
    this.inlets = [...this.inlets, { link, thread, peer }];
  }

  wireTo(thread: number): Peer {
    if (thread !== this.lastThread) {
      this.lastPeer = this.peers.get(thread) ?? this.meet(thread);
      this.lastThread = thread;
    }
    return this.lastPeer;
  }

  get hasInput(): boolean {
    const { inlets } = this;
    for (let i = 0; i < inlets.length; i++) if (inlets[i].link.hasInput) return true;
    return false;
  }

  poll(): number {
    const { inlets } = this;
    let total = 0;
    // Each link takes its turn at going first, in case the first uses up the time.
    this.firstInlet = this.firstInlet + 1 < inlets.length ? this.firstInlet + 1 : 0;
    for (let i = 0; i < inlets.length; i++) {
      const inlet = inlets[(this.firstInlet + i) % inlets.length];
      let count = 0;
      while (count < BATCH && this.readOne(inlet)) {
        if ((++count & (count - 1)) === 0 && count > 1 && this.options.receiver.shouldYield()) break;
      }
      total += count;
    }
    return total;
  }

  sleep(): boolean {
    for (const { link } of this.inlets) if (!link.sleep()) return false;
    return true;
  }

  wake(): void {
    for (const { link } of this.inlets) link.wake();
  }

  drop(thread: number): number {
    const links = this.inlets.filter((inlet) => inlet.thread === thread);
    for (const inlet of links) while (this.readOne(inlet));
    this.options.receiver.flush();
    const peer = this.peers.get(thread);
    if (peer) peer.link = undefined;
    for (const { link } of links) link.close();
    this.inlets = this.inlets.filter((inlet) => inlet.thread !== thread);
    this.peers.delete(thread);
    this.lastThread = -1;
    return peer?.received ?? 0;
  }

  catchUp(): void {
    for (const inlet of this.inlets) {
      const isBehind = inlet.link.markEnd();
      while (isBehind() && this.readOne(inlet));
    }
  }

  close(): void {
    for (const { link } of this.inlets) link.close();
    for (const peer of this.peers.values()) peer.link = undefined;
    this.inlets = [];
  }

  private meet(thread: number): Peer {
    if (this.options.isDead(thread)) return this.nowhere;
    if (this.options.isRelayed) {
      const peer = new Peer(this.peers.get(MAIN)?.link, thread << PEER_SHIFT, this.options.handles);
      this.peers.set(thread, peer);
      return peer;
    }
    this.options.connect(thread);
    return this.peers.get(thread) ?? this.nowhere;
  }

  private readOne(inlet: Inlet): boolean {
    const frame = inlet.link.read();
    if (frame === undefined) return false;
    const other = frame.kind >>> PEER_SHIFT;
    if (other === 0) this.deliver(inlet.thread, inlet.peer, frame);
    else if (inlet.thread === MAIN) this.deliver(other, this.wireTo(other), frame);
    else this.wireTo(other).link?.forward((frame.kind & KIND_MASK) | (inlet.thread << PEER_SHIFT), frame);
    return true;
  }

  private deliver(from: number, peer: Peer, frame: Frame): void {
    peer.received = (peer.received + 1) | 0;
    const size = frame.end - frame.start;
    const { receiver } = this.options;
    let value: unknown;
    try {
      value = size === 0 ? frame.natives?.[0] : peer.decoder.decode(frame);
    } catch (error) {
      receiver.receiveDamaged(from, frame.kind & KIND_MASK, frame.a, frame.b, frame.c, error);
      return;
    }
    receiver.receive(from, frame.kind & KIND_MASK, frame.a, frame.b, frame.c, value, size);
  }
}

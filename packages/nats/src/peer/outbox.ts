import { MAX_REMOTE_MESSAGE, Queue, tooLargeForNode } from '#runtime';
import { Encoder, type Packet } from '#transport';
import { Op } from '../link/frame.js';
import { FrameWriter } from '../link/frame-writer.js';
import type { NodeHandles } from './handles.js';
import type { LocalNode } from './local-node.js';
import type { Peer } from './peer.js';
import type { RemoteChannel } from './remote-channel.js';

/** What a frame comes from, or is about. */
export interface Origin {
  readonly id: number;
  /** The frame's value cannot be sent. Gives the frame that takes its place, if any does. */
  substitute?(op: Op, b: number, value: unknown, error: unknown): [Op, unknown] | undefined;
}

/**
 * The frames for one node, in order. They leave together once the code that is running has returned.
 *
 * A child that was just spawned on a node has no address until that node answers. A frame that holds its ref waits for
 * that, and all later frames with it. `Spawn` and `Spawned` are what they wait for, so those two never wait behind them.
 */
export class Outbox {
  private readonly encoder: Encoder;
  private readonly writer: FrameWriter;
  private readonly held = new Queue<[Origin, Op, number, unknown]>();
  private isDue = false;
  private isClosed = false;

  constructor(
    private readonly node: LocalNode,
    private readonly peer: Peer,
    private readonly handles: NodeHandles,
    onPacket: (packet: Buffer) => void,
  ) {
    this.encoder = new Encoder(handles);
    this.writer = new FrameWriter(node.packetBytes, onPacket);
  }

  get isEmpty(): boolean {
    return !this.isDue && this.held.length === 0;
  }

  send(origin: Origin, op: Op, b = 0, value?: unknown): void {
    if (this.held.length > 0 || !this.sendElseWait(origin, op, b, value)) this.held.push([origin, op, b, value]);
  }

  /** Passes the frames that wait. Returns the child that this one has to wait for; throws if it cannot be sent. */
  sendAhead(a: number, op: Op, b: number, value: unknown): RemoteChannel | undefined {
    if (this.isClosed) return undefined;
    const { handles } = this;
    const packet = value === undefined ? undefined : this.encode(value);
    if (packet !== undefined && handles.unborn !== undefined) {
      this.encoder.discard();
      return handles.unborn;
    }
    this.writer.write(op, a, b, packet);
    if (packet !== undefined) for (const channel of handles.passed) this.peer.pins.keepOpen(channel);
    if (!this.isDue) {
      this.isDue = true;
      queueMicrotask(this.flush);
    }
    return undefined;
  }

  readonly flush = (): void => {
    if (this.isClosed) return;
    const pins = this.peer.pins.take();
    if (pins !== undefined) this.writer.write(Op.Pinned, pins, 0, undefined);
    this.isDue = false;
    this.writer.flush();
  };

  close(): void {
    this.isClosed = true;
    while (this.held.length > 0) this.held.shift();
  }

  private encode(value: unknown): Packet {
    const { handles, encoder } = this;
    handles.unborn = undefined;
    if (handles.passed.length > 0) handles.passed = [];
    const packet = encoder.encode(value);
    if (packet.size <= MAX_REMOTE_MESSAGE) return packet;
    encoder.discard();
    throw tooLargeForNode();
  }

  private sendElseWait(origin: Origin, op: Op, b: number, value: unknown): boolean {
    let unborn: RemoteChannel | undefined;
    try {
      unborn = this.sendAhead(origin.id, op, b, value);
    } catch (error) {
      const other = origin.substitute?.(op, b, value, error);
      if (other !== undefined) this.sendAhead(origin.id, other[0], b, other[1]);
    }
    unborn?.whenPlaced(() => this.node.host.pump.soon(() => this.resume()));
    return unborn === undefined;
  }

  private resume(): void {
    const { held } = this;
    while (held.length > 0 && this.sendElseWait(...held.peek())) held.shift();
  }
}

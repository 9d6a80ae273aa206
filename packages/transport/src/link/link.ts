import { MessageChannel, type MessagePort } from 'node:worker_threads';
import type { Packet } from '../codec/index.js';
import { Courier } from './courier.js';
import type { Frame, ReceivedFrame } from './frame.js';
import { createRing } from './ring.js';
import { RingReader } from './ring-reader.js';
import { RingWriter } from './ring-writer.js';

const NO_PACKET = { words: new Int32Array(0), length: 0, natives: undefined, moved: undefined };

/** What one thread needs to make its `Link`, once. Post it with `[end.port]` as the transfer list. */
export interface LinkEnd {
  port: MessagePort;
  incoming: SharedArrayBuffer;
  outgoing: SharedArrayBuffer;
}

export function createLinkEnds(): [LinkEnd, LinkEnd] {
  const { port1, port2 } = new MessageChannel();
  const there = createRing();
  const back = createRing();
  return [
    { port: port1, incoming: back, outgoing: there },
    { port: port2, incoming: there, outgoing: back },
  ];
}

/**
 * One end of an ordered, two-way stream of frames between two threads: a ring in shared memory each way, and a port
 * for wake-ups and for what a ring cannot hold. A frame can be read as soon as `write` has returned, even if the
 * writer then blocks or dies. The link never keeps its thread alive.
 */
export class Link {
  readonly #courier: Courier;
  readonly #reader: RingReader;
  readonly #onWake: () => void;
  /** Gone once either side has closed. */
  #writer: RingWriter | undefined;
  /** Whether a call of `onWake` is owed for the next write. */
  #asleep = true;

  /**
   * The link starts asleep, so `onWake` also fires for frames written before it existed. It fires at most once for
   * each sleep, and never from inside one of the link's methods.
   */
  constructor(end: LinkEnd, onWake: () => void) {
    this.#onWake = onWake;
    this.#courier = new Courier(end.port, {
      woken: (duringClaim) => (duringClaim ? queueMicrotask(() => this.#rouse()) : this.#rouse()),
      retired: (ids) => this.#reader.forget(ids),
      closed: () => {
        this.#stopWriting();
        // The peer may have died between publishing a frame and posting the wake-up.
        this.#rouse();
      },
    });
    this.#reader = new RingReader(end.incoming, this.#courier);
    this.#writer = new RingWriter(end.outgoing, this.#courier);
  }

  /** Whether `read` has a frame to give. One atomic load. */
  get hasInput(): boolean {
    return this.#reader.hasInput;
  }

  /** Roughly the bytes written and not yet read, not counting natives. Zero once either side is known to be closed. */
  get backlog(): number {
    return this.#writer?.backlog ?? 0;
  }

  /**
   * Copies a frame to the peer, and wakes it if it sleeps. It never waits, and does nothing once either side is known
   * to be closed. If the port refuses the packet's natives, it throws that error and writes nothing.
   */
  write(kind: number, a: number, b: number, c: number, packet?: Packet): void {
    const source = packet ?? NO_PACKET;
    this.#writer?.write(kind, a, b, c, source, 0, source.length);
  }

  /** Writes a frame just read from another link, under a new kind. What was moved with it is moved again. */
  forward(kind: number, frame: Frame): void {
    const { a, b, c, start, end } = frame;
    this.#writer?.write(kind, a, b, c, frame as ReceivedFrame, start >> 2, end - start);
  }

  /** The next frame, valid until the next call. It goes on giving what the peer wrote after the peer has gone. */
  read(): Frame | undefined {
    return this.#reader.read();
  }

  /** Returns a test of whether any frame written by now is still unread, so a reader can catch up under a flood. */
  markEnd(): () => boolean {
    return this.#reader.markEnd();
  }

  /** Asks for one call of `onWake` at the next write. Returns `false`, and stays awake, if there is input already. */
  sleep(): boolean {
    this.#asleep = this.#reader.sleep();
    return this.#asleep;
  }

  /** Takes back `sleep`: the reader is polling again, so the writer need not post. */
  wake(): void {
    if (!this.#asleep) return;
    this.#asleep = false;
    this.#reader.wake();
  }

  /** Drops what is unread here. The peer can still read everything that was written to it. */
  close(): void {
    this.#asleep = false;
    this.#stopWriting();
    this.#reader.close();
    this.#courier.close();
  }

  #rouse(): void {
    // While the mark stands nothing has been written, so this wake-up was meant for an earlier sleep.
    if (!this.#asleep || this.#reader.isMarked) return;
    this.#asleep = false;
    this.#onWake();
  }

  #stopWriting(): void {
    this.#writer?.close();
    this.#writer = undefined;
  }
}

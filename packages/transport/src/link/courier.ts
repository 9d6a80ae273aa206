import { type MessagePort, receiveMessageOnPort, type Transferable } from 'node:worker_threads';
import type { Cargo } from './frame.js';

const WAKE = 0;
/** Small enough for a tag, and far more than can wait in one port. */
const MAX_TICKET = 2 ** 29;

type PortMessage = typeof WAKE | { ticket: number; parcel: unknown } | { retired: number[] };

export interface CourierListener {
  /** The peer has written to a sleeping reader. It may be for an earlier sleep, and may come during a claim. */
  woken(duringClaim: boolean): void;
  /** The peer will never use these segments again. */
  retired(ids: number[]): void;
  /** The port has closed, and everything posted before that has been taken in. */
  closed(): void;
}

/**
 * The port of a link. It carries wake-ups, and parcels that the reader claims by ticket. A parcel is kept from the
 * moment it arrives, so it makes no difference whether the event loop or the reader gets to the port first.
 */
export class Courier {
  readonly #port: MessagePort;
  readonly #listener: CourierListener;
  readonly #parcels = new Map<number, unknown>();
  #lastTicket = 0;
  #open = true;

  constructor(port: MessagePort, listener: CourierListener) {
    this.#port = port;
    this.#listener = listener;
    port.on('message', (message: PortMessage) => this.#accept(message, false));
    port.on('close', () => {
      this.#open = false;
      listener.closed();
    });
    // Last, because adding a 'message' listener refs the port.
    port.unref();
  }

  /** Posts a parcel and returns its ticket, which is positive. Throws what `postMessage` throws. */
  send(parcel: Cargo | ArrayBufferLike, moved?: Transferable[]): number {
    const ticket = (this.#lastTicket % MAX_TICKET) + 1;
    this.#lastTicket = ticket;
    this.#post({ ticket, parcel }, moved);
    return ticket;
  }

  wake(): void {
    this.#post(WAKE);
  }

  retire(ids: number[]): void {
    this.#post({ retired: ids });
  }

  /** Takes cargo that has been posted. Gives `undefined` if this thread could not rebuild it. */
  claimCargo(ticket: number): Cargo | undefined {
    try {
      return this.#claim(ticket) as Cargo | undefined;
    } catch {
      return undefined;
    }
  }

  /** Takes a buffer that has been posted. Gives `undefined` only if it never reached the port. */
  claimMemory<T extends ArrayBufferLike>(ticket: number): T | undefined {
    try {
      return this.#claim(ticket) as T | undefined;
    } catch {
      // A buffer can always be rebuilt. What failed is the same frame's cargo, which is posted just before it.
      return this.#claim(ticket) as T | undefined;
    }
  }

  close(): void {
    this.#open = false;
    this.#parcels.clear();
    this.#port.close();
  }

  #post(message: PortMessage, moved?: Transferable[]): void {
    this.#port.postMessage(message, moved);
  }

  /** Throws if it meets a message that cannot be rebuilt, which is then consumed. */
  #claim(ticket: number): unknown {
    // Node 20 crashes if a port is asked for a message during its 'close' event.
    while (this.#open && !this.#parcels.has(ticket)) {
      const received = receiveMessageOnPort(this.#port);
      if (received === undefined) break;
      this.#accept(received.message, true);
    }
    const parcel = this.#parcels.get(ticket);
    this.#parcels.delete(ticket);
    return parcel;
  }

  #accept(message: PortMessage, duringClaim: boolean): void {
    if (!this.#open) return;
    if (message === WAKE) this.#listener.woken(duringClaim);
    else if ('ticket' in message) this.#parcels.set(message.ticket, message.parcel);
    else this.#listener.retired(message.retired);
  }
}

/// <reference lib="esnext.disposable" preserve="true" />
import type { Channel } from 'skerry';

/** Events that the NATS server keeps until some node has handled them. */
export interface DurableChannel<T> extends AsyncDisposable {
  /** Publishes what isolates `send` or `attach` to it. An event that cannot be stored is reported on `failures`. */
  readonly channel: Channel<T>;
  /**
   * Copies the event now, and resolves once the server has stored it. After `ERR_CLUSTER_UNAVAILABLE` or an abort it
   * may or may not be stored: publish it again under the same `id`.
   */
  publish(event: T, options?: PublishOptions): Promise<void>;
  /**
   * Handles events on the main thread, sharing them with every other receiver in the cluster. An event is removed once
   * the handler's promise resolves. After a throw or a crash it comes again, so a handler must bear repeats.
   */
  receive(handler: (event: T, delivery: DurableDelivery) => unknown, options?: ReceiveOptions): void;
  /** Stops receiving, lets running handlers finish, and stores what is queued. It never rejects. */
  close(): Promise<void>;
}

export interface DurableOptions<T> {
  /** Names each event that comes with no `id`. Of the events with one id within `duplicateWindow`, one is stored. */
  id?: (event: T) => string;
  /** How many events may wait on the server. Default 1,048,576. It can raise an existing limit, but not lower it. */
  limit?: number;
  /** How long the server remembers an id. Default 120,000. It can lengthen an existing window, but not shorten it. */
  duplicateWindow?: number;
}

export interface PublishOptions {
  /** At most 256 characters. Default: what the channel's `id` option gives, or else a unique one. */
  id?: string;
  /** Aborting it rejects the promise with its reason, and ends the retries. */
  signal?: AbortSignal;
}

export interface ReceiveOptions {
  /** How many events this receiver handles at once. Default 1. */
  concurrency?: number;
  /** How often an event is tried before it is set aside. Default 10. */
  attempts?: number;
  /** The wait after a first failure, which doubles with each further one. Default 1,000. */
  minDelay?: number;
  /** The longest wait between attempts. Default 60,000. */
  maxDelay?: number;
  /** Aborting it stops this receiver. Handlers that are running may finish. */
  signal?: AbortSignal;
}

export interface DurableDelivery {
  /** The id that the event was published under. It is the same in every attempt. */
  readonly id: string;
  /** Counts from 1, across all nodes. */
  readonly attempt: number;
}

import type { System } from 'skerry';
import type { Client } from '../client.js';

/** What only its node may do to a durable channel. */
export interface Closable {
  /** Undefined if no handler is running. */
  stopReceiving(): Promise<unknown> | undefined;
  close(patience: number): Promise<void>;
}

/** What a durable channel needs from the node that opens it. */
export interface DurableContext {
  readonly system: System;
  readonly client: Client;
  readonly cluster: string;
  readonly replicas: number;
  /** How long to keep trying while the server is away. */
  readonly timeout: number;
  /** Goes to `system.failures`, or is printed. */
  report(error: unknown): void;
  onClosed(channel: Closable): void;
}

import type { Host, Scheduler } from '#runtime';
import type { Catalog } from '../catalog.js';
import type { Exports } from './exports.js';
import type { Peer } from './peer.js';

/** This node, as its dealings with each other node need it. Nothing in this folder knows of NATS. */
export interface LocalNode {
  readonly id: string;
  readonly scheduler: Scheduler;
  readonly host: Host;
  readonly catalog: Catalog;
  readonly exports: Exports;
  /** The most that one packet may take. */
  readonly packetBytes: number;
  publish(to: string, packet: Buffer): void;
  /** Begins a session if there is none. */
  peerOf(id: string): Peer;
  /** Its name in quotes, for messages. */
  describe(id: string): string;
  /** Gives the id of the node that a spawn goes to, or throws. */
  place(node: string, definition: string, member: number, thread: number): string;
  /** Ends a session that cannot go on. */
  giveUp(peer: Peer, why: string): void;
}

import { tokenOf } from './token.js';

/** Where one cluster's messages go. A node's id is 16 hex digits, new each time that it joins. */
export class Subjects {
  /** Heartbeats and other notices, for all nodes. */
  readonly all: string;
  readonly bucket: string;
  private readonly prefix: string;

  constructor(cluster: string) {
    const token = tokenOf(cluster);
    this.prefix = `skerry.${token}`;
    this.all = `${this.prefix}.all`;
    this.bucket = `skerry_x${token}`;
  }

  /** Is it one that a node cannot be in the cluster without? */
  isVital(subject: string): boolean {
    return subject === this.all || subject.startsWith(this.packetsFor('')) || subject.startsWith(this.pingsFor(''));
  }

  packetsFor(node: string): string {
    return `${this.prefix}.link.${node}`;
  }

  pingsFor(node: string): string {
    return `${this.prefix}.ping.${node}`;
  }
}

export const isNodeId = (id: unknown): id is string => typeof id === 'string' && /^[0-9a-f]{16}$/.test(id);

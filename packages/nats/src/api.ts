import type { NodeConnectionOptions } from '@nats-io/transport-node';
import type { IsolateDefinition, Signal, Task } from 'skerry';
import type { DurableChannel, DurableOptions } from './durable/api.js';

export interface ClusterOptions {
  /** Only nodes that give the same name see each other. */
  cluster: string;
  /** Unique among the cluster's live nodes. */
  node: string;
  /**
   * The isolates that other nodes may spawn here, and the tasks of composed channels that may arrive. Each is known by
   * its name alone. A name given to one of these isolates is unique in the whole cluster.
   */
  definitions?: readonly (Pick<IsolateDefinition<never, never, unknown>, 'name'> | Task<never, unknown>)[];
  /** The NATS client's own options: servers, credentials, TLS. */
  connection?: NodeConnectionOptions;
  /** How long a node may be silent, or the server away, before the node counts as lost. Default 10,000. */
  nodeTimeout?: number;
  /** How many NATS servers keep a copy of the names and of each durable channel. Default 1. */
  replicas?: number;
}

/** A system's place in a cluster. It leaves when the system shuts down. */
export interface Cluster {
  /** The names of the nodes that this one can hear, its own included, in order. Empty once it has left. */
  readonly nodes: Signal<readonly string[]>;
  /** Opens the durable channel of this name, and makes it if no node has. */
  durable<T>(name: string, options?: DurableOptions<T>): Promise<DurableChannel<T>>;
}

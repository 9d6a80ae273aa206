import type { System } from 'skerry';
import { SkerryError } from 'skerry/reactive';
import { checkObject, invalidArgument } from '#reactive';
import {
  checkKeys,
  checkName,
  checkWhole,
  SCHEDULER,
  type Scheduler,
  type SystemHandle,
  shutDown,
  systemClock,
} from '#runtime';
import type { Cluster, ClusterOptions } from './api.js';
import { Catalog } from './catalog.js';
import { connect } from './client.js';
import { ClusterNode } from './cluster-node.js';
import { Durables } from './durables.js';
import { LEAST_LOADED } from './membership/placement.js';

const DEFAULT_NODE_TIMEOUT = 10_000;
const LONGEST_NAME = 256;

const joined = new WeakSet<Scheduler>();

function checkOptions(options: ClusterOptions): void {
  checkKeys('the cluster options', options, [
    'cluster',
    'node',
    'definitions',
    'connection',
    'nodeTimeout',
    'replicas',
  ]);
  for (const key of ['cluster', 'node'] as const) {
    checkName(key, options[key]);
    if (options[key].length > LONGEST_NAME) throw invalidArgument(key, `at most ${LONGEST_NAME} long`, options[key]);
  }
  if (options.node === LEAST_LOADED)
    throw invalidArgument('node', 'a name that spawn does not keep for itself', options.node);
  if (options.connection !== undefined) checkObject('connection', options.connection);
  checkWhole('nodeTimeout', options.nodeTimeout, 100, 3_600_000);
  checkWhole('replicas', options.replicas, 1, 5);
}

function schedulerOf(system: System): Scheduler {
  const scheduler = (system as unknown as SystemHandle | undefined)?.[SCHEDULER]?.();
  if (scheduler?.host.clock !== systemClock)
    throw invalidArgument('the system', 'one that createSystem or run gave', system);
  if (scheduler.host.directory.isShuttingDown) throw shutDown('join a cluster');
  if (joined.has(scheduler))
    throw new SkerryError('ERR_INVALID_ARGUMENT', 'this system has joined a cluster already; call joinCluster once');
  return scheduler;
}

/**
 * Makes `system` a node of a cluster, until it shuts down. Resolves once the node has its name and has met the others.
 * From then on `spawn` takes a `node`, `lookup` reaches every node, and the connection keeps the process alive.
 */
export async function joinCluster(system: System, options: ClusterOptions): Promise<Cluster> {
  const scheduler = schedulerOf(system);
  checkOptions(options);
  const { cluster, node: name, definitions = [], connection = {} } = options;
  const { nodeTimeout: timeout = DEFAULT_NODE_TIMEOUT, replicas = 1 } = options;
  const catalog = new Catalog(name, definitions);
  joined.add(scheduler);
  try {
    const client = await scheduler.host.pump.interpose(() => connect(`skerry ${cluster} ${name}`, timeout, connection));
    const report = (error: unknown): void => scheduler.host.report(name, error, false);
    const durables = new Durables({ system, client, cluster, replicas, timeout, report });
    const node = new ClusterNode(scheduler, client, { cluster, name, catalog, timeout, replicas }, durables);
    await node.join();
    return { nodes: node.nodes, durable: (channel, settings) => durables.open(channel, settings) };
  } catch (error) {
    joined.delete(scheduler);
    throw error;
  }
}

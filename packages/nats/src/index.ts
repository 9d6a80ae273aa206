export type { Cluster, ClusterOptions } from './api.js';
export type { DurableChannel, DurableDelivery, DurableOptions, PublishOptions, ReceiveOptions } from './durable/api.js';
export { joinCluster } from './join-cluster.js';

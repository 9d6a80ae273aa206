import { createSystem } from 'skerry';
import { joinCluster } from 'skerry/nats';
import { Exchange } from './exchange.js';

const connection = { servers: process.argv[2] };
await joinCluster(createSystem(), { cluster: 'bench', node: 'far', definitions: [Exchange], connection });
process.send?.('ready');

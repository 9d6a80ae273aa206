import { parentPort } from 'node:worker_threads';
import { expose } from 'comlink';
import { nodeEndpoint } from './comlink-node.js';
import fill from './fill.js';

// A bare function spares each call the proxy and the path that a method costs.
if (parentPort) expose(fill, nodeEndpoint(parentPort));

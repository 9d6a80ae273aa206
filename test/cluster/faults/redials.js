import { once } from 'node:events';
import { createSystem } from 'skerry';
import { joinCluster } from 'skerry/nats';

/** Joins, and shuts down when it is told to. Nothing else ends the process. */
const system = createSystem({ threads: 1 });
await joinCluster(system, {
  cluster: 'redials',
  node: 'a',
  nodeTimeout: 2000,
  connection: { servers: process.argv[2] },
});
process.send('joined');
await once(process, 'disconnect');
await system.shutdown({ timeout: 0 });

import { nodeSide } from '../harness/node-side.js';
import type { Suite } from '../harness/row.js';
import { payloads } from '../workloads/payloads/payloads.js';

export default {
  rows: Object.keys(payloads).map((name) => ({
    name,
    unit: 'events/s',
    target: 1,
    skerry: nodeSide('skerry', 'payloads/skerry', name),
    peers: [nodeSide('postMessage', 'payloads/post-message', name)],
  })),
} satisfies Suite;

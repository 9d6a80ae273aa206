import { nodeSide } from '../harness/node-side.js';
import type { Suite } from '../harness/row.js';

export default {
  rows: [
    {
      name: 'one-way events to another thread',
      unit: 'events/s',
      target: 4,
      skerry: nodeSide('skerry', 'events/skerry'),
      peers: [nodeSide('postMessage', 'events/post-message')],
    },
  ],
} satisfies Suite;

import { nodeSide } from '../harness/node-side.js';
import { onOneCore } from '../harness/one-core.js';
import type { Row, Suite } from '../harness/row.js';

const events: Row = {
  name: 'one-way events to another thread',
  unit: 'events/s',
  target: 8,
  skerry: nodeSide('skerry', 'events/skerry'),
  peers: [nodeSide('postMessage', 'events/post-message')],
};

export default {
  rows: [
    events,
    {
      ...events,
      name: 'one-way events, beside batches of 256',
      target: 2,
      peers: [nodeSide('batched postMessage', 'events/batched')],
    },
    onOneCore(events, 'one core: one-way events', 3),
  ],
} satisfies Suite;

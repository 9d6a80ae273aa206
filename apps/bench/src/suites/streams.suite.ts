import { nodeSide } from '../harness/node-side.js';
import type { Suite } from '../harness/row.js';
import type { Shape } from '../workloads/streams/shapes.js';

const SHAPES: readonly Shape[] = ['emit', 'operator chain', 'fan-out'];

export default {
  rows: SHAPES.map((shape) => ({
    name: `stream ${shape}`,
    unit: 'events/s',
    target: 2,
    skerry: nodeSide('skerry', 'streams/skerry', shape),
    peers: [nodeSide('RxJS', 'streams/rxjs', shape)],
  })),
} satisfies Suite;

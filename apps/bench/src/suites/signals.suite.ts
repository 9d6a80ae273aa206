import { nodeSide } from '../harness/node-side.js';
import type { Row, Suite } from '../harness/row.js';
import type { Shape } from '../workloads/signals/shapes.js';

const SHAPES: readonly Shape[] = ['deep', 'broad', 'diamond', 'dynamic', 'creation'];

/** A row has one ratio, to its closest peer, so each peer gets rows of its own. */
function beside(peer: string, workload: string, targetOf: (shape: Shape) => number | undefined): Row[] {
  return SHAPES.map((shape) => ({
    name: `${shape} graph, beside ${peer}`,
    unit: shape === 'creation' ? 'graphs/s' : 'writes/s',
    target: targetOf(shape),
    skerry: nodeSide('skerry', 'signals/skerry', shape),
    peers: [nodeSide(peer, `signals/${workload}`, shape)],
  }));
}

const preact = beside('Preact', 'preact', () => 1);
const alien = beside('alien-signals', 'alien-signals', (shape) => (shape === 'deep' ? 0.9 : undefined));

export default {
  rows: [...preact, ...alien],
  means: [
    { name: 'signal graphs beside Preact, geometric mean', rows: preact, target: 1 },
    { name: 'signal graphs beside alien-signals, geometric mean', rows: alien, target: 0.9 },
  ],
} satisfies Suite;

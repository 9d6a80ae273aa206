import { nodeSide } from '../harness/node-side.js';
import type { Row, Side, Suite } from '../harness/row.js';

const skerry = (workload: string, args?: unknown, figure?: string): Side => ({
  ...nodeSide('skerry', `resources/${workload}`, args),
  figure,
});

/** Memory hardly differs between runs, and these runs are long. */
function footprint(name: string, unit: string, workload: string, figure: string, rest?: Partial<Row>): Row {
  return { name, unit, better: 'lower', skerry: skerry(workload, null, figure), peers: [], rounds: () => 1, ...rest };
}

const parallel = (name: string, byParent: boolean): Row => ({
  name,
  unit: 'jobs/s',
  target: 1.8,
  skerry: skerry('parallel', { threads: 2, byParent }),
  peers: [{ ...skerry('parallel', { threads: 1, byParent }), name: 'one thread' }],
});

const scaling = ['isolates', 'channels', 'calls'].flatMap((kind) =>
  ['time', 'memory'].map(
    (figure): Row => ({
      name: `ten times the ${kind}: ${figure}`,
      unit: 'times',
      better: 'lower',
      // About ten, with room for caches and the collector. Quadratic growth would give a hundred.
      bound: 15,
      skerry: skerry('scaling', kind, figure),
      peers: [],
    }),
  ),
);

export default {
  rows: [
    parallel('CPU-bound isolates on two threads', false),
    parallel('CPU-bound children of one parent on two threads', true),
    {
      name: 'start to first reply',
      unit: 'ms',
      better: 'lower',
      target: 1 / 1.5,
      skerry: skerry('start'),
      peers: [nodeSide('bare worker', 'resources/start-bare')],
      // A process has only one first start, so each run is a single short sample.
      rounds: (asked) => 3 * asked,
    },
    footprint('memory for each idle isolate', 'bytes', 'idle', 'bytes', { bound: 1200 }),
    footprint('isolates alive at once', 'isolates', 'idle', 'alive', { better: 'higher', bound: 1_000_000 }),
    ...scaling,
    footprint('64 threads that all talk: shared memory', 'MB', 'links', 'links'),
    footprint('64 threads that all talk: whole process, resident', 'MB', 'links', 'resident'),
  ],
} satisfies Suite;

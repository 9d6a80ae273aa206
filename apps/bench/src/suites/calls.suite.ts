import { availableParallelism } from 'node:os';
import { nodeSide } from '../harness/node-side.js';
import type { Row, Side, Suite } from '../harness/row.js';

function calls(name: string, inFlight: number, target: number): Row {
  // Whether more threads help a pool with calls this small depends on the machine, so it gets to try both.
  const sizes = [...new Set([1, Math.min(inFlight, availableParallelism())])];
  const pool = (peer: string): Side[] =>
    sizes.map((threads) =>
      nodeSide(threads > 1 ? `${peer}, ${threads} threads` : peer, `calls/${peer}`, { inFlight, threads }),
    );
  return {
    name,
    unit: 'calls/s',
    target,
    skerry: nodeSide('skerry', 'calls/skerry', { inFlight }),
    peers: [...pool('piscina'), ...pool('tinypool'), nodeSide('comlink', 'calls/comlink', { inFlight })],
  };
}

export default { rows: [calls('calls, one at a time', 1, 3), calls('calls, 64 in flight', 64, 8)] } satisfies Suite;

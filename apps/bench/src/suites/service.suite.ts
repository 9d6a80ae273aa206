import { nodeSide } from '../harness/node-side.js';
import type { Row, Suite } from '../harness/row.js';

function row(name: string, unit: string, workload: string, route?: 'cheap' | 'heavy'): Row {
  const side = (side: string, entry: string) => nodeSide(side, `service/${workload}`, { entry, route });
  return {
    name,
    unit,
    skerry: side('skerry', 'main'),
    peers: [side('one thread', 'peers/one-thread'), side('piscina', 'peers/piscina')],
  };
}

export default {
  rows: [
    row('HTTP, cheap route', 'requests/s', 'throughput', 'cheap'),
    row('HTTP, heavy route', 'requests/s', 'throughput', 'heavy'),
    { ...row('HTTP, p99 of the cheap route under heavy load', 'ms', 'latency'), better: 'lower' },
  ],
} satisfies Suite;

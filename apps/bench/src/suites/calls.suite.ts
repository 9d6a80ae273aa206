import { nodeSide } from '../harness/node-side.js';
import { onOneCore } from '../harness/one-core.js';
import type { Row, Side, Suite } from '../harness/row.js';
import type { Drive } from '../workloads/calls/drive.js';

const side = (name: string, how: Drive, figure?: string): Side => ({ ...nodeSide(name, `calls/${name}`, how), figure });

function calls(name: string, inFlight: number, target: number): Row {
  const [skerry, ...peers] = ['skerry', 'piscina', 'tinypool', 'comlink'].map((name) =>
    side(name, { measure: 'rate', inFlight }),
  );
  return { name, unit: 'calls/s', target, skerry, peers };
}

function cost(name: string, unit: string, measure: Drive['measure'], figure?: string): Row {
  const [skerry, ...peers] = ['skerry', 'piscina'].map((name) => side(name, { measure, inFlight: 64 }, figure));
  return { name, unit, better: 'lower', skerry, peers };
}

const single = calls('calls, one at a time', 1, 6);
const many = calls('calls, 64 in flight', 64, 15);

export default {
  rows: [
    single,
    many,
    onOneCore(single, 'one core: calls, one at a time', 1),
    onOneCore(many, 'one core: calls, 64 in flight', 4),
    { ...cost('CPU use at 1,000 calls a second', '% of a core', 'cpu'), target: 1 / 1.5 },
    cost('under load: p99 call latency', 'ms', 'latency', 'call'),
    cost('under load: p99 gap of a 1 ms timer', 'ms', 'latency', 'loop'),
    cost('under load: longest gap of a 1 ms timer', 'ms', 'latency', 'longest'),
  ],
} satisfies Suite;

import { nodeSide } from '../harness/node-side.js';
import type { Row, Suite } from '../harness/row.js';
import type { Job } from '../workloads/cluster/machines.js';

function row(name: string, unit: string, target: number, job: Job): Row {
  return {
    name,
    unit,
    target,
    needs: ['nats-server'],
    skerry: nodeSide('skerry', 'cluster/skerry', job),
    peers: [nodeSide('NATS client', 'cluster/bare', job)],
  };
}

export default {
  rows: [
    row('events to another node', 'events/s', 1, { measure: 'events' }),
    // The usual warm-up holds only about a thousand of these, which is too few for V8 to optimise either side.
    row('calls to another node, one at a time', 'calls/s', 0.7, { measure: 'calls', inFlight: 1 }),
    row('calls to another node, one at a time, after 10,000', 'calls/s', 0.7, {
      measure: 'calls',
      inFlight: 1,
      warmUpCalls: 10_000,
    }),
    row('calls to another node, 64 in flight', 'calls/s', 0.7, { measure: 'calls', inFlight: 64 }),
  ],
} satisfies Suite;

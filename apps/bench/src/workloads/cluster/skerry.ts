import { equal } from 'node:assert/strict';
import { createSystem } from 'skerry';
import { joinCluster } from 'skerry/nats';
import { rate } from '../../harness/rate.js';
import { callRate } from '../calls/call-rate.js';
import { trade } from '../trade.js';
import { Exchange } from './exchange.js';
import { type Job, withMachines } from './machines.js';

export default function measure(job: Job): Promise<number> {
  return withMachines(new URL('./skerry-far.js', import.meta.url), async (servers) => {
    const system = createSystem();
    try {
      await joinCluster(system, { cluster: 'bench', node: 'near', connection: { servers } });
      const { channel, call } = system.spawn(Exchange, undefined, { node: 'far' });
      if (job.measure === 'calls') return await callRate(job.inFlight, (order) => call.fill(order), job.warmUpCalls);
      let sent = 0;
      return await rate(async (count) => {
        for (let i = 0; i < count; i++) if (!channel.send(trade(sent++))) await channel.ready();
        equal(await call.received(), sent);
      });
    } finally {
      await system.shutdown();
    }
  });
}

import { equal } from 'node:assert/strict';
import { connect } from '@nats-io/transport-node';
import { rate } from '../../harness/rate.js';
import { callRate } from '../calls/call-rate.js';
import { type Trade, trade } from '../trade.js';
import { type Job, withMachines } from './machines.js';

/** The client writes only when its caller yields. Without that the far side would wait for the whole batch. */
const EVENTS_A_WRITE = 1024;

/** JSON in one message each, with subscriptions by callback, which is the client's quickest way. */
export default function measure(job: Job): Promise<number> {
  return withMachines(new URL('./bare-far.js', import.meta.url), async (servers) => {
    const connection = await connect({ servers });
    const ask = async <T>(subject: string, body?: string): Promise<T> =>
      (await connection.request(subject, body, { timeout: 30_000 })).json<T>();
    let sent = 0;
    async function sendEvents(count: number): Promise<void> {
      for (let i = 0; i < count; i++) {
        connection.publish('trade', JSON.stringify(trade(sent++)));
        if (sent % EVENTS_A_WRITE === 0) await new Promise(setImmediate);
      }
      equal(await ask('received'), sent);
    }
    try {
      if (job.measure === 'events') return await rate(sendEvents);
      return await callRate(job.inFlight, (order) => ask<Trade>('fill', JSON.stringify(order)), job.warmUpCalls);
    } finally {
      await connection.close();
    }
  });
}

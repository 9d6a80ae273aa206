import { run } from 'skerry';
import { keeper, range, sender } from '../isolates/overload.js';

await run(
  async (system) => {
    const senders = [0, 1].map((placement) => system.spawn(sender, undefined, { placement }));
    for (const name of ['first', 'second']) {
      const { channel } = system.spawn(keeper, undefined, { name, placement: 0 });
      channel.seal().send(0);
      for (const { call } of senders) await call.send(channel, range(0, 100));
    }
  },
  { threads: 2, routing: process.argv[2] },
);

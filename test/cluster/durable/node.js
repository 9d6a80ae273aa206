// A node that receives numbers, tells its parent of each before it is acknowledged, and publishes a range on request.
import { createSystem } from 'skerry';
import { joinCluster } from 'skerry/nats';

const { address, cluster, node, nodeTimeout, attempts, crashOn } = JSON.parse(process.argv[2]);
process.on('disconnect', () => process.exit());

const system = createSystem({ threads: 1 });
system.failures.subscribe(({ error }) => process.send({ failure: error.message }));
const joined = await joinCluster(system, { cluster, node, nodeTimeout, connection: { servers: address } });
const numbers = await joined.durable('numbers');

let batch;
function tellParent(number) {
  if (batch === undefined) {
    const handled = [];
    const told = new Promise((resolve) =>
      setImmediate(() => {
        batch = undefined;
        process.send({ handled }, resolve);
      }),
    );
    batch = { handled, told };
  }
  batch.handled.push(number);
  return batch.told;
}

numbers.receive((number) => (number === crashOn ? process.kill(process.pid, 'SIGKILL') : tellParent(number)), {
  concurrency: 256,
  attempts,
});

/** As the docs advise, should the server be away for longer than the timeout. */
const publish = (number, id) =>
  numbers.publish(number, { id }).catch((error) => {
    if (error.code !== 'ERR_CLUSTER_UNAVAILABLE') throw error;
    return publish(number, error.id);
  });

process.on('message', async ({ from, to }) => {
  let next = from;
  const publishInTurn = async () => {
    while (next < to) await publish(next++);
  };
  await Promise.all(Array.from({ length: 64 }, publishInTurn));
  process.send({ published: to - from });
});
process.send({ ready: true });

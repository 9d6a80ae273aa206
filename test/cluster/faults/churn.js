// Three nodes in one process. Prints how much the heap grows over rounds of work that has all ended.
import { createSystem, until } from 'skerry';
import { joinCluster } from 'skerry/nats';
import { definitions, echo, worker } from './isolates.js';

const [address, rounds] = process.argv.slice(2);
const systems = ['a', 'b', 'c'].map(() => createSystem({ threads: 1 }));
for (const [index, system] of systems.entries()) {
  await joinCluster(system, {
    cluster: 'churn',
    node: 'abc'[index],
    definitions,
    connection: { servers: address },
    nodeTimeout: 60_000,
  });
  system.failures.subscribe(() => {});
}
const [system] = systems;

// On the main thread, so that one heap holds both ends of everything.
const spawn = (definition, node, name) => system.spawn(definition, undefined, { node, name, placement: 'main' });
const residents = [spawn(echo, 'b'), spawn(worker, 'c')];

async function round(n, isRough) {
  const name = n % 8 === 0 ? `name ${n}` : undefined;
  const ref = spawn(echo, 'c', name);
  const { channel, events } = system.open();
  await residents[0].call.echo([ref, channel]);
  await (n % 2 ? ref : residents[0]).call.tell(channel, [1, 2, 3]);
  for await (const _ of events);
  for await (const _ of residents[0].iterate.list([1, 2]));
  for await (const _ of residents[1].iterate.stream()) break;
  await until(residents[1].signals.handled, ({ status }) => status === 'data');
  if (name) await systems[1].lookup(echo, name);
  if (isRough) await Promise.all([spawn(echo, 'nowhere').exited, n % 3 ? ref.stop() : ref.kill()]);
  ref.channel.seal();
  await ref.exited;
}

let done = 0;
async function heapAfter(count, isRough) {
  const goal = done + count;
  const work = async () => {
    while (done < goal) await round(done++, isRough);
  };
  await Promise.all(Array.from({ length: 16 }, work));
  for (let pass = 0; pass < 3; pass++) {
    await Promise.all([residents[0].call.tag(), residents[1].call.given()]);
    globalThis.gc();
  }
  return process.memoryUsage().heapUsed;
}

/** The public API does not count channels. */
function countSlots(each) {
  let count = 0;
  each
    .open({ daemon: true })
    .channel.seal()
    .host.table.forEach(() => void count++);
  return count;
}

// A system remembers a bounded number of exits other than completion. So those are only in the count of slots.
await heapAfter(100, true);
const before = await heapAfter(Number(rounds), false);
const after = await heapAfter(Number(rounds), false);
console.log(JSON.stringify({ bytesARound: (after - before) / rounds, slots: systems.map(countSlots) }));
for (const each of systems) await each.shutdown();

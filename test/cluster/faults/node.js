// A node that does as its parent asks. Nothing here ends the process after a shutdown: it must end by itself.
import { createSystem, until } from 'skerry';
import { joinCluster } from 'skerry/nats';
import { definitions, echo, lastWords, worker } from './isolates.js';
import { startLoad } from './load.js';
import { codesOf, outcomeOf } from './log.js';

const exitWithParent = () => process.exit(1);
process.on('disconnect', exitWithParent);

// With no timeout, a call that the cluster forgets stays unsettled, and its test fails.
const system = createSystem({ threads: 1, callTimeout: Infinity, blockedTimeout: Infinity });
const failures = [];
const lostEvents = [];
system.failures.subscribe(({ error }) => failures.push(codesOf(error)));
system.deadLetters.subscribe(({ reason }) => lostEvents.push(reason));
const describeExit = ({ reason, error }) => (reason === 'failed' ? codesOf(error) : reason);
const kept = new Map();
let cluster;
let load;
let pool;
let heard;

const commands = {
  async join(options) {
    cluster = await joinCluster(system, { ...options, definitions });
  },
  sees: (names) => until(cluster.nodes, (nodes) => `${nodes}` === `${names}`),
  reports: () => ({ failures: failures.splice(0), deadLetters: [...new Set(lostEvents.splice(0))] }),

  async startLoad(node, name) {
    load = await startLoad(system, node, name);
  },
  advance: () => load.advance(),
  outcomes: () => load.outcomes(),
  finish: () => load.finish(),
  loadExit: () => load.ref.exited.then(describeExit),
  callLoad: () => outcomeOf(load.ref.call.events()),
  async watchWorker(name) {
    kept.set(name, await system.lookup(worker, name));
  },

  async spawn(name, node) {
    kept.set(name, system.spawn(echo, undefined, { name, node }));
    await kept.get(name).ready;
  },
  exitOf: (name) => kept.get(name).exited.then(describeExit),
  pidOf: async (name, timeout) => (await system.lookup(echo, name, { timeout }))?.call.pid(),

  spawnPool(routing) {
    pool = system.spawnPool(echo, undefined, { node: 'least-loaded', size: 3, routing });
    return pool.broadcast.call.pid();
  },
  callPool: (times) => Promise.all(Array.from({ length: times }, () => pool.call.pid().catch(codesOf))),
  async sendToPool(times) {
    for (let n = 0; n < times; n++) pool.channel.send(n);
    return (await Promise.all(pool.members.map((member) => member.call.seen().catch(() => [])))).flat();
  },
  stopPool: async () => (await pool.stop()).map(describeExit),

  async listen(node, count) {
    const { channel, events } = system.open();
    const ref = system.spawn(lastWords, { out: channel, count }, { node });
    const words = [];
    events.subscribe((n) => words.push(n));
    heard = ref.exited.then((exit) => ({ exit: describeExit(exit), words: [...words] }));
    await ref.ready;
  },
  heard: () => heard,

  async shutdown(timeout) {
    await system.shutdown({ timeout });
    process.off('disconnect', exitWithParent);
    return cluster.nodes.get();
  },
};

process.on('message', async ({ id, command, args }) => {
  let answer;
  try {
    answer = { id, result: await commands[command](...args) };
  } catch (error) {
    answer = { id, error: `${command}: ${codesOf(error)}: ${error.message}` };
  }
  process.send(answer, () => command === 'shutdown' && process.disconnect());
});

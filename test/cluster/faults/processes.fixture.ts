import { fork } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { afterAll, afterEach, beforeEach } from 'vitest';
import { createCable } from '../cable.js';
import { startServer } from '../nats-server.js';

/** Runs node.js. `ask` gives it one of its commands. */
function forkNode() {
  const child = fork(new URL('node.js', import.meta.url), {
    execArgv: [],
    serialization: 'advanced',
    stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
  });
  const questions = new Map();
  let lastId = 0;
  let stderr = '';
  child.stderr.setEncoding('utf8').on('data', (text) => {
    stderr += text;
  });
  child.on('message', ({ id, result, error }) => {
    const { resolve, reject } = questions.get(id);
    questions.delete(id);
    if (error === undefined) resolve(result);
    else reject(new Error(error));
  });
  const ended = Promise.all([once(child, 'exit'), once(child.stderr, 'end')]).then(([[code, signal]]) => {
    for (const { command, reject } of questions.values())
      reject(new Error(`a node ended during ${command}\n${stderr}`));
    return { code, signal, stderr };
  });
  return {
    pid: child.pid,
    ended,
    signal: (name) => child.kill(name),
    kill() {
      child.kill('SIGKILL');
      return ended;
    },
    ask: (command, ...args) =>
      new Promise((resolve, reject) => {
        questions.set(++lastId, { command, resolve, reject });
        child.send({ id: lastId, command, args }, (error) => error && reject(error));
      }),
  };
}

/**
 * A server and the node processes `a`, `b` and `c`; `b` is behind a cable. They take long to start, so the tests of one
 * suite share them, unless one fails. A node that has ended is started again for the next test.
 */
export function useThreeNodes(nodeTimeout) {
  const world = {
    all: (command, ...args) => Promise.all(['a', 'b', 'c'].map((name) => world[name].ask(command, ...args))),
    formed: () => world.all('sees', ['a', 'b', 'c']),
    async start(node) {
      const started = forkNode();
      world[node] = started;
      running.add(started);
      started.ended.then(() => running.delete(started));
      const connection = { servers: (node === 'b' ? world.cable : world.server).address, reconnectTimeWait: 50 };
      await started.ask('join', { cluster: 'faults', node, nodeTimeout, connection });
    },
    /** Round the ring: a to b, b to c, c to a. Gives the name of the isolate that `b` has spawned on `c`. */
    async startLoads() {
      const id = randomUUID();
      await Promise.all(['ab', 'bc', 'ca'].map(([from, to]) => world[from].ask('startLoad', to, `${from} ${id}`)));
      await world.all('advance');
      return `b ${id}`;
    },
  };
  const running = new Set();
  const remove = async () => {
    await Promise.all([...running].map((node) => node.kill()));
    await world.cable?.remove();
    await world.server?.remove();
    world.server = world.cable = undefined;
  };
  beforeEach(async () => {
    world.server ??= await startServer();
    world.cable ??= await createCable(world.server.port);
    await Promise.all(['a', 'b', 'c'].filter((name) => !running.has(world[name])).map(world.start));
    await world.formed();
    await world.all('reports');
  });
  afterEach(({ task }) => task.result.state === 'fail' && remove());
  afterAll(remove);
  return world;
}

const STRANDS = ['events', 'attachedThere', 'attachedHere', 'calls', 'streamedReply', 'mirror'];
const everyStrand = (outcome) => Object.fromEntries(STRANDS.map((strand) => [strand, outcome]));

export const WHOLE = everyStrand('whole');
export const LOST = {
  ...everyStrand('ERR_ISOLATE_EXITED < ERR_NODE_LOST'),
  attachedHere: 'ERR_SOURCE_CUT < ERR_NODE_LOST',
};

import { createSystem } from 'skerry';
import { createTestSystem } from 'skerry/testing';
import { afterAll, beforeAll, beforeEach, describe } from 'vitest';
import { natsServerPath, startServer } from '../cluster/nats-server.js';
import { definitionsOf, joinAll } from './nodes.js';

const routings = ['direct', 'relay'];

/** Where the isolate under test runs, and where the one that it deals with does. */
const placements = {
  pool: [{ placement: 'pool' }, { placement: 'pool' }],
  'chosen threads': [{ placement: 0 }, { placement: 1 }],
  'one thread': [{ placement: 0 }, { placement: 0 }],
  dedicated: [{ placement: 'dedicated' }, { placement: 1 }],
  main: [{ placement: 'main' }, { placement: 0 }],
};

/** Resolves with the first `count` reports, past or future, that match. */
function log(...streams) {
  const seen = [];
  const checks = new Set();
  for (const stream of streams) {
    stream.subscribe((report) => {
      seen.push(report);
      for (const check of checks) check();
    });
  }
  const waitFor = (matches, count = 1) =>
    new Promise((resolve) => {
      const check = () => {
        const found = seen.filter(matches);
        if (found.length < count) return;
        checks.delete(check);
        resolve(found);
      };
      checks.add(check);
      check();
    });
  return { seen, waitFor };
}

const combinations = [
  ...routings.flatMap((routing) => Object.keys(placements).map((label) => ({ label, routing, isSimulated: false }))),
  // A test system links its threads directly. One placement keeps the suite quick; SIMULATE=all runs the others too.
  ...Object.keys(placements)
    .filter((label) => label === 'chosen threads' || process.env.SIMULATE === 'all')
    .map((label) => ({ label, routing: 'direct', isSimulated: true })),
];

/**
 * Declares the same tests in every placement and both routings, and on the test system of `skerry/testing`. The tests of
 * one combination share a system, because starting threads takes longer than most tests; `fresh` makes another, for a
 * test that shuts down or kills threads. A test that needs a real thread asks `isSimulated`, and says why.
 */
export function everywhere(title, declare) {
  declareIn(combinations, title, declare);
}

/**
 * As `everywhere`, and on three nodes as well: the test on one, `here` and `there` on the others. `modules` export the
 * isolates. `fresh` must be awaited, and a test asks `isCluster` where docs/cluster.md gives a weaker promise.
 */
export function onNodesToo(title, modules, declare) {
  everywhere(title, declare);
  if (natsServerPath) declareOnNodes(title, declare, modules);
}

/** For what has a meaning only in a cluster. Its file must be a `nodes.test.ts`, which is left out with no server. */
export function onNodes(title, modules, declare) {
  declareOnNodes(title, declare, modules);
}

/** For tests of which none can run on a test system. */
export function onRealThreads(title, declare) {
  declareIn(
    combinations.filter(({ isSimulated }) => !isSimulated),
    title,
    declare,
  );
}

function declareIn(chosen, title, declare) {
  for (const { label, routing, isSimulated } of chosen) {
    describe(`${title} (${label}, ${isSimulated ? 'simulated' : routing})`, () => {
      const [here, there] = placements[label];
      const made = [];
      const fresh = (options = {}) => {
        const settings = { threads: 2, ...options };
        const system = isSimulated ? createTestSystem(settings) : createSystem({ routing, ...settings });
        made.push(system);
        return { system, systems: [system], failures: log(system.failures), deadLetters: log(system.deadLetters) };
      };
      const world = { here, there, routing, isSimulated, isCluster: false, fresh };
      beforeAll(() => void Object.assign(world, fresh()));
      beforeEach(() => {
        world.failures.seen.length = world.deadLetters.seen.length = 0;
      });
      afterAll(() => Promise.all(made.map((system) => system.shutdown())));
      declare(world);
    });
  }
}

function declareOnNodes(title, declare, modules) {
  describe(`${title} (three nodes, NATS)`, () => {
    const made = [];
    let server = null;
    const fresh = async (options = {}) => {
      const systems = [0, 1, 2].map(() => createSystem({ threads: 2, ...options }));
      made.push(systems);
      await joinAll(systems, server.address, { definitions: definitionsOf(await Promise.all(modules)) });
      const logOf = (kind) => log(...systems.map((system) => system[kind]));
      return { system: systems[0], systems, failures: logOf('failures'), deadLetters: logOf('deadLetters') };
    };
    const world = {
      here: { node: 'b', placement: 0 },
      there: { node: 'c', placement: 1 },
      routing: 'direct',
      isSimulated: false,
      isCluster: true,
      fresh,
    };
    beforeAll(async () => {
      server = await startServer();
      Object.assign(world, await fresh());
    });
    beforeEach(() => {
      world.failures.seen.length = world.deadLetters.seen.length = 0;
    });
    afterAll(async () => {
      for (const system of made.flat()) await system.shutdown();
      await server.remove();
    });
    declare(world);
  });
}

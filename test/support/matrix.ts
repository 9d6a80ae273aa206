import { createSystem } from 'skerry';
import { afterAll, beforeAll, beforeEach, describe } from 'vitest';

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
function log(stream) {
  const seen = [];
  const checks = new Set();
  stream.subscribe((report) => {
    seen.push(report);
    for (const check of checks) check();
  });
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

/**
 * Declares the same tests in every placement and both routings. The tests of one combination share a system, because
 * starting threads takes longer than most tests; `fresh` makes another, for a test that shuts down or kills threads.
 */
export function everywhere(title, declare) {
  for (const routing of routings) {
    for (const [label, [here, there]] of Object.entries(placements)) {
      describe(`${title} (${label}, ${routing})`, () => {
        const made = [];
        const fresh = (options = {}) => {
          const system = createSystem({ threads: 2, routing, ...options });
          made.push(system);
          return { system, failures: log(system.failures), deadLetters: log(system.deadLetters) };
        };
        const world = { here, there, routing, fresh };
        beforeAll(() => void Object.assign(world, fresh()));
        beforeEach(() => {
          world.failures.seen.length = world.deadLetters.seen.length = 0;
        });
        afterAll(() => Promise.all(made.map((system) => system.shutdown())));
        declare(world);
      });
    }
  }
}

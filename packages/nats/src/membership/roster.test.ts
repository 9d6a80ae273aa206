import { expect, test } from 'vitest';
import { Roster, TICKS } from './roster.js';

const load = { busy: 0, isolates: 0, isLeaving: false };
const cardOf = (name, timeout = 1000) => ({ name, timeout, threads: 1, definitions: [] });

/** `answers` has what a ping of each node gives. */
function setUp(answers = {}) {
  const log = [];
  const line = { ping: async (id) => answers[id] ?? 'silent', broadcast() {} };
  const roster = new Roster({ id: 'own', card: cardOf('own'), load, placed: 0 }, line, () => load, {
    onChanged() {},
    onMet: (id) => log.push(`met ${id}`),
    onLost: (id) => log.push(`lost ${id}`),
  });
  return {
    roster,
    log,
    ids: () => roster.members.map(({ id }) => id),
    introduce: (from, card = cardOf(from)) => roster.onNotice({ is: 'card', from, card, load }),
    tick(times) {
      for (let time = 0; time < times; time++) roster.tick();
    },
  };
}

test('a node is lost after a whole timeout of silence, and no sooner', () => {
  const { log, ids, introduce, tick } = setUp();
  introduce('b');
  tick(TICKS);
  expect(ids()).toEqual(['own', 'b']);
  tick(1);
  expect(ids()).toEqual(['own']);
  tick(2 * TICKS);
  expect(log).toEqual(['met b', 'lost b']);
});

test('a heartbeat or a packet begins the timeout anew', () => {
  const { roster, log, introduce, tick } = setUp();
  introduce('b');
  tick(TICKS);
  roster.onNotice({ is: 'beat', from: 'b', load });
  tick(TICKS);
  roster.onHeard('b');
  tick(TICKS);
  expect(log).toEqual(['met b']);
});

test('of two timeouts the longer one holds', () => {
  const { ids, introduce, tick } = setUp();
  introduce('patient', cardOf('patient', 3000));
  introduce('hasty', cardOf('hasty', 100));
  tick(TICKS);
  expect(ids()).toEqual(['own', 'patient', 'hasty']);
  tick(2 * TICKS);
  expect(ids()).toEqual(['own', 'patient']);
  tick(1);
  expect(ids()).toEqual(['own']);
});

test('the heartbeat of a stranger leads to its card', async () => {
  const { roster, ids } = setUp({ b: { is: 'card', from: 'b', card: cardOf('b'), load } });
  roster.onNotice({ is: 'beat', from: 'b', load });
  expect(ids()).toEqual(['own']);
  await roster.meet('b');
  expect(ids()).toEqual(['own', 'b']);
});

test('a node that comes back under a new id ends its earlier self with no tick', async () => {
  const { roster, ids, introduce } = setUp({ old: 'absent' });
  introduce('old', cardOf('b'));
  introduce('new', cardOf('b'));
  await Promise.resolve();
  await Promise.resolve();
  expect([ids(), roster.describe('old')]).toEqual([['own', 'new'], '"b"']);
});

test('a flood of strangers is bounded, and forgotten', () => {
  const { ids, introduce, tick } = setUp();
  for (let n = 0; n < 1500; n++) introduce(`${n}`);
  expect(ids()).toHaveLength(1025);
  tick(TICKS + 1);
  expect(ids()).toEqual(['own']);
});

import { setTimeout as delay } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { echo } from './faults/isolates.js';
import { startLoad } from './faults/load.js';
import { codesOf, outcomeOf } from './faults/log.js';
import { cableForTest, newName, sees, startNode, useServer } from './faults/nodes.fixture.js';

const seed = Number(process.env.SEED ?? 20_260);
const numRuns = Number(process.env.RUNS ?? 12);
const server = useServer();
const NAMES = ['a', 'b', 'c'];
const NODE_TIMEOUT = 600;

// Outages of about the timeout, so that one side gives up while the other does not. All that is asserted holds either way.
test(`connections that come and go leave no hole, no hang and no second owner (seed ${seed})`, async () => {
  const cluster = newName();
  const cables = await Promise.all(NAMES.map(() => cableForTest(server)));
  const join = (name, index) =>
    startNode(cables[index], cluster, name, { nodeTimeout: NODE_TIMEOUT }).catch(() => join(name, index));
  const nodes = await Promise.all(NAMES.map(join));
  const outcomes = new Set();
  const holders = [];
  let isOver = false;

  async function keepLoading({ system }, to) {
    while (!isOver) {
      try {
        const load = await startLoad(system, to);
        await load.advance();
        for (const outcome of Object.values(await load.finish())) outcomes.add(outcome);
      } catch (error) {
        outcomes.add(codesOf(error));
        await delay(20);
      }
    }
  }
  const loading = nodes.map((node, index) => keepLoading(node, NAMES[(index + 1) % 3]));

  const fault = fc.tuple(fc.constantFrom('cut', 'silence', 'heal'), fc.nat(2), fc.nat(NODE_TIMEOUT));
  const claims = [];
  const claim = async ({ spawn }) => {
    const ref = spawn(echo, undefined, { name: 'prize' });
    await ref.ready;
    holders.push(ref);
  };
  for (const [action, index, duration] of fc.sample(fc.noBias(fault), { seed, numRuns })) {
    cables[index][action]();
    claims.push(...nodes.map((node) => outcomeOf(claim(node))));
    await delay(duration);
    cables[(index + 1) % 3].heal();
  }
  for (const cable of cables) cable.heal();
  isOver = true;
  await Promise.all([...loading, ...claims]);

  expect([...outcomes].filter((outcome) => !/^(whole|ERR_[A-Z_ <]+)$/.test(outcome))).toEqual([]);
  expect([...outcomes].filter((outcome) => /BAD_FRAME|TIMEOUT|STALLED/.test(outcome))).toEqual([]);
  await Promise.all(nodes.map((node) => sees(node, NAMES)));
  const eventually = (read) => expect.poll(read, { timeout: 20_000 });
  const answersOf = (refs) => Promise.all(refs.map((ref) => outcomeOf(ref.call.tag())));
  await eventually(
    async () => (await answersOf(holders)).filter((answer) => answer === 'resolved').length,
  ).toBeLessThan(2);
  const spawnEverywhere = () => nodes.flatMap(({ spawn }) => NAMES.map((node) => spawn(echo, undefined, { node })));
  await eventually(() => answersOf(spawnEverywhere())).toEqual(Array(9).fill('resolved'));
  for (const { failures } of nodes) expect(failures.entries.map(codesOf)).not.toContain('ERR_BAD_FRAME');
});

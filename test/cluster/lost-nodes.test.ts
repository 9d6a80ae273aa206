import { expect, test } from 'vitest';
import { LOST, useThreeNodes, WHOLE } from './faults/processes.fixture.js';

// Each fault lasts until its effects have been seen.
const world = useThreeNodes(3500);

async function expectToFormAgain() {
  await world.formed();
  await world.startLoads();
  expect(await world.all('finish')).toEqual([WHOLE, WHOLE, WHOLE]);
}

/** What `a` and `c` see once `b` is gone. */
async function expectLossOfB(orphan) {
  const { a, c } = world;
  expect(await a.ask('outcomes')).toEqual(LOST);
  expect(await a.ask('loadExit')).toBe('ERR_NODE_LOST');
  expect(await c.ask('exitOf', orphan)).toBe('stopped');
  await Promise.all([a, c].map((node) => node.ask('sees', ['a', 'c'])));
  await c.ask('advance');
  expect(await c.ask('finish')).toEqual(WHOLE);
}

test('a node is killed under load, and pools that span it go on with their other members', async () => {
  const { a, b, c } = world;
  const pools = [
    [a, 'least-busy'],
    [c, 'round-robin'],
  ];
  for (const [node, routing] of pools)
    expect(new Set(await node.ask('spawnPool', routing))).toEqual(new Set([a.pid, b.pid, c.pid]));
  const orphan = await world.startLoads();
  await c.ask('watchWorker', orphan);
  await b.kill();
  const inDoubt = await c.ask('callPool', 30);
  expect([a.pid, c.pid, LOST.calls]).toEqual(expect.arrayContaining([...new Set(inDoubt)]));
  await expectLossOfB(orphan);
  for (const [node] of pools) {
    expect([a.pid, c.pid]).toEqual(expect.arrayContaining([...new Set(await node.ask('callPool', 30))]));
    expect(new Set(await node.ask('sendToPool', 100)).size).toBe(100);
    expect((await node.ask('stopPool')).sort()).toEqual(['ERR_NODE_LOST', 'stopped', 'stopped']);
  }
  await world.start('b');
  await expectToFormAgain();
});

const faults = {
  "'s connection is cut": [({ cable }) => cable.cut(), ({ cable }) => cable.heal()],
  "'s connection goes silent": [({ cable }) => cable.silence(), ({ cable }) => cable.heal()],
  ' is frozen': [({ b }) => b.signal('SIGSTOP'), ({ b }) => b.signal('SIGCONT')],
};

test.each(Object.keys(faults))(
  'a node%s for long: both sides lose it, its name passes on, and it returns',
  async (fault) => {
    const { a, b, c } = world;
    const [begin, end] = faults[fault];
    await b.ask('spawn', fault);
    const orphan = await world.startLoads();
    await c.ask('watchWorker', orphan);
    begin(world);
    const taken = c.ask('spawn', fault);
    await expectLossOfB(orphan);
    await taken;
    if (fault !== ' is frozen') await b.ask('sees', ['b']);
    end(world);
    expect(await b.ask('outcomes')).toEqual(LOST);
    expect(await b.ask('exitOf', fault)).toBe('ERR_NAME_TAKEN');
    await world.formed();
    expect(await world.all('pidOf', fault)).toEqual([c.pid, c.pid, c.pid]);
    expect([await a.ask('callLoad'), await b.ask('callLoad')]).toEqual([LOST.calls, LOST.calls]);
    await expectToFormAgain();
  },
);

test('a connection that has died without a word is replaced', async () => {
  await world.startLoads();
  world.cable.abandon();
  await world.all('advance');
  // Whether it is noticed within the timeout depends on the machine.
  for (const outcomes of await world.all('finish'))
    for (const [strand, outcome] of Object.entries(outcomes)) expect(['whole', LOST[strand]]).toContain(outcome);
  await expectToFormAgain();
});

test.each(['with', 'without'])('the server is away for long, and comes back %s its store', async (store) => {
  const { a, b, c, server } = world;
  await b.ask('spawn', store);
  await world.startLoads();
  await server.stop();
  expect(await world.all('outcomes')).toEqual([LOST, LOST, LOST]);
  await Promise.all([a.ask('sees', ['a']), b.ask('sees', ['b']), c.ask('sees', ['c'])]);
  if (store === 'without') server.wipe();
  await server.start();
  await expectToFormAgain();
  expect(await world.all('pidOf', store, 30_000)).toEqual([b.pid, b.pid, b.pid]);
});

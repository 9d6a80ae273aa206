import { describe, expect, test } from 'vitest';
import { LOST, useThreeNodes, WHOLE } from './faults/processes.fixture.js';

const QUIET = { failures: [], deadLetters: [] };

// No outage here comes near the timeout, so whatever happens at once was not brought about by it.
const world = useThreeNodes(20_000);

describe('an outage shorter than nodeTimeout is only a delay', () => {
  const outages = {
    async 'the server is killed and restarted'({ server }) {
      await server.stop();
      await server.start();
    },
    async 'the server is stopped in order and restarted'({ server }) {
      await server.stop('SIGTERM');
      await server.start();
    },
    async "a node's connection is cut, three times"({ cable, b }) {
      for (let time = 0; time < 3; time++) {
        cable.cut();
        await cable.next('refused');
        cable.heal();
        await b.ask('advance');
      }
    },
    async "a node's connection goes silent"({ cable, c }) {
      cable.silence();
      await cable.next('withheld');
      await c.ask('advance');
      cable.heal();
    },
    async 'a node is frozen'({ b, c }) {
      b.signal('SIGSTOP');
      await c.ask('advance');
      b.signal('SIGCONT');
    },
  };

  test.each(Object.keys(outages))('%s', async (outage) => {
    await world.startLoads();
    await outages[outage](world);
    await world.all('advance');
    expect(await world.all('finish')).toEqual([WHOLE, WHOLE, WHOLE]);
    expect(await world.all('reports')).toEqual([QUIET, QUIET, QUIET]);
  });

  test('the server comes back without its store, and the names are written again', async () => {
    const { a, b, c, server } = world;
    await b.ask('spawn', 'survivor');
    await world.startLoads();
    await server.stop();
    server.wipe();
    await server.start();
    await world.all('advance');
    expect(await world.all('finish')).toEqual([WHOLE, WHOLE, WHOLE]);
    expect(await a.ask('pidOf', 'survivor', 30_000)).toBe(b.pid);
    await expect(c.ask('spawn', 'survivor')).rejects.toThrow('ERR_NAME_TAKEN');
    expect(await b.ask('reports')).toEqual(QUIET);
  });
});

test('a node that has crashed comes back at once under its name, which ends every wait for its earlier self', async () => {
  const { a, c } = world;
  await world.b.ask('spawn', 'phoenix');
  const orphan = await world.startLoads();
  await c.ask('watchWorker', orphan);
  await world.b.kill();
  await world.start('b');
  expect(await a.ask('outcomes')).toEqual(LOST);
  expect(await c.ask('exitOf', orphan)).toBe('stopped');
  expect(await c.ask('finish')).toEqual(WHOLE);
  await world.formed();
  await a.ask('spawn', 'phoenix', 'b');
  expect(await c.ask('pidOf', 'phoenix')).toBe(world.b.pid);
  expect(await a.ask('callLoad')).toBe(LOST.calls);
});

describe('a shutdown', () => {
  const ENDED = { code: 0, signal: null, stderr: '' };

  test('of one node delivers its last events, and then its exits', async () => {
    const { b, c } = world;
    await c.ask('listen', 'b', 10_000);
    expect(await b.ask('shutdown', 20_000)).toEqual([]);
    expect(await b.ended).toEqual(ENDED);
    expect(await c.ask('heard')).toEqual({ exit: 'stopped', words: Array.from({ length: 10_000 }, (_, n) => n) });
  });

  test('of one node under load ends each strand with an error, and the others go on', async () => {
    const { a, b, c } = world;
    await world.startLoads();
    await b.ask('shutdown', 500);
    expect(await b.ended).toEqual(ENDED);
    await Promise.all([a, c].map((node) => node.ask('sees', ['a', 'c'])));
    for (const outcome of Object.values(await a.ask('outcomes'))) expect(outcome).toMatch(/^ERR_[A-Z_ <]+$/);
    expect(await c.ask('finish')).toEqual(WHOLE);
  });

  test('of all nodes at once, under load, lets every process end by itself', async () => {
    await world.startLoads();
    await world.all('shutdown', 500);
    expect(await Promise.all([world.a.ended, world.b.ended, world.c.ended])).toEqual([ENDED, ENDED, ENDED]);
  });

  test('ends, and so does the process, while the server is away or the connection is silent', async () => {
    await world.startLoads();
    world.cable.silence();
    await world.server.stop();
    await world.all('shutdown', 200);
    expect(await Promise.all([world.a.ended, world.b.ended, world.c.ended])).toEqual([ENDED, ENDED, ENDED]);
    await world.server.start();
    world.cable.heal();
  });
});

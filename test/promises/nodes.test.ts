import { expect, onTestFinished, test } from 'vitest';
import { onNodes } from '../support/matrix.js';
import { stage, subject } from './isolates/supervised.js';
import { counter, errorOf, failedWith, recorder, restarting } from './supervision.fixture.js';

onNodes('what depends on the node', [import('./isolates/supervised.js')], (world) => {
  const spawn = (options, args?) => world.system.spawn(subject, args, options);

  /** The names of the nodes that report something about `ref`, once for each report. */
  function reporters(kind, ref) {
    const nodes = [];
    world.systems.forEach((system, index) => {
      const note = (report) => (report.isolate ?? report.to) === ref.name && nodes.push('abc'[index]);
      const subscription = system[kind].subscribe(note);
      onTestFinished(() => subscription.dispose());
    });
    return nodes;
  }

  test("a child's final failure is reported on its parent's node, and its dead letters on its own", async () => {
    const child = await spawn(world.there).call.spawn(undefined, world.here);
    const [failures, letters] = [reporters('failures', child), reporters('deadLetters', child)];
    child.channel.send('handler');
    await world.failures.waitFor(({ isolate }) => isolate === child.name);
    await world.deadLetters.waitFor(({ to }) => to === child.name);
    await child.exited;
    child.channel.send('refused by this node');
    await world.deadLetters.waitFor(({ to }) => to === child.name, 2);
    expect([failures, letters]).toEqual([['c'], ['b', 'a']]);
  });

  test.each(['resume', 'restart'])(
    'a failure that it survives by %s is reported on its own node',
    async (onFailure) => {
      const ref = spawn({ ...world.here, onFailure });
      const failures = reporters('failures', ref);
      ref.channel.send('handler');
      await world.failures.waitFor(({ isolate }) => isolate === ref.name);
      expect([await ref.stop(), failures]).toEqual([{ reason: 'stopped' }, ['b']]);
    },
  );

  test('a name has one holder, which every node finds once it is ready', async () => {
    const holder = spawn({ ...world.here, name: 'only' });
    holder.channel.send('mark');
    await holder.ready;
    await holder.call.seen();
    for (const system of world.systems)
      expect(await (await system.lookup(subject, 'only')).call.seen()).toEqual(['mark']);
    for (const options of [world.here, world.there, {}]) {
      expect(await errorOf(spawn({ ...options, name: 'only' }).ready)).toMatchObject({ code: 'ERR_NAME_TAKEN' });
    }
  });

  test("a name that the program's own system has is refused at once", async () => {
    await spawn({ name: 'mine' }).ready;
    expect(() => spawn({ name: 'mine' })).toThrow(expect.objectContaining({ code: 'ERR_NAME_TAKEN' }));
  });

  test("an isolate spawned on the node's own name runs, restarts and completes", async () => {
    const out = recorder(world.system);
    const ref = world.system.spawn(stage, out.channel, { node: 'a', ...restarting() });
    const failures = reporters('failures', ref);
    ref.channel.attach([1, 'handler', 2]).seal();
    expect([await out.all(), await ref.exited, failures]).toEqual([[2, 4], { reason: 'completed' }, ['a']]);
  });

  test("one spawned on the node's own name is called by other nodes, and stopped, killed or failed", async () => {
    const [stopped, killed, failed] = [0, 1, 2].map(() => spawn({ node: 'a' }, { runs: counter() }));
    const other = spawn(world.there);
    expect([await other.call.ask(stopped), await stopped.call.run()]).toEqual([1, 1]);
    failed.channel.send('handler');
    expect([await stopped.stop(), await killed.kill(), await other.call.exitOf(failed)]).toEqual([
      { reason: 'stopped' },
      { reason: 'killed' },
      failedWith({ message: 'handler' }),
    ]);
  });
});

import type { RefOf } from 'skerry';
import { beforeAll, expect, test } from 'vitest';
import { everywhere } from '../support/matrix.js';
import { badHook, faults, faulty, plain, watcher } from './isolates/basics.js';

everywhere('an isolate that throws', (world) => {
  let neighbour: RefOf<typeof watcher>;
  beforeAll(() => {
    neighbour = world.system.spawn(watcher, undefined, world.there);
  });

  test.each(Object.keys(faults))('in its %s fails with a report, and nobody hangs', async (fault) => {
    const out = world.system.open();
    const ref = world.system.spawn(faulty, { fault, out: out.channel }, world.here);
    out.channel.seal();
    const watched = neighbour.call.watch(ref);
    const output = out.events.toArray().catch((error) => error);
    ref.channel.send('trigger');

    const error = { message: 'boom', code: 'E_BOOM', stack: expect.stringContaining('basics.js') };
    expect(await ref.exited).toMatchObject({ reason: 'failed', error });
    expect((await watched).exit).toMatchObject({ reason: 'failed', error });
    expect(await output).toMatchObject({ code: 'ERR_SOURCE_CUT', cause: error });
    await expect(ref.call.anything()).rejects.toMatchObject({ code: 'ERR_ISOLATE_EXITED', cause: error });
    await expect(ref.channel.ready()).rejects.toMatchObject({ code: 'ERR_CHANNEL_CLOSED' });
    expect(await world.failures.waitFor(() => true)).toMatchObject([{ isolate: ref.name, error }]);
    if (!fault.endsWith('setup')) return;
    await expect(ref.ready).rejects.toThrow('boom');
    expect((await watched).ready.message).toContain('boom');
    expect(await world.deadLetters.waitFor(({ to }) => to === ref.name)).toMatchObject([{ count: 1 }]);
  });

  test('in a hook is reported, and its other hooks still run', async () => {
    const log = world.system.open();
    const ref = world.system.spawn(badHook, log.channel, world.here);
    await ref.stop();
    expect(await log.events.next()).toBe('the other hook ran');
    expect(await world.failures.waitFor(() => true)).toMatchObject([{ isolate: ref.name, error: { code: 'E_BOOM' } }]);
  });

  test('leaves its name free', async () => {
    await world.system.spawn(faulty, { fault: 'setup' }, { ...world.here, name: 'phoenix' }).exited;
    expect(await world.system.spawn(plain, undefined, { ...world.there, name: 'phoenix' }).call.name()).toBe('phoenix');
  });
});

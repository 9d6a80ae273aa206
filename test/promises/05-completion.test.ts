import { expect, test } from 'vitest';
import { onNodesToo } from '../support/matrix.js';
import * as isolates from './isolates/completion.js';

const COMPLETED = { reason: 'completed' };

onNodesToo('promise 5: completion', [import('./isolates/completion.js')], (world) => {
  /** Feeds an isolate, seals its input and its output, and returns all that it put out. */
  async function outputOf(definition, input) {
    const out = world.system.open();
    const ref = world.system.spawn(definition, out.channel, world.here);
    out.channel.seal();
    ref.channel.attach(input).seal();
    const output = await out.events.toArray();
    expect(await ref.exited).toEqual(COMPLETED);
    return output;
  }

  test('a pipeline shuts itself down, whole', async () => {
    const out = world.system.open();
    const stages = [];
    for (const options of [world.there, world.here, world.there]) {
      stages.unshift(world.system.spawn(isolates.stage, { out: stages[0]?.channel ?? out.channel, add: 1 }, options));
    }
    const input = Array.from({ length: 10_000 }, (_, n) => n);
    stages[0].channel.attach(input).seal();
    expect(await out.events.toArray()).toEqual(input.map((n) => n + 3));
    expect(await Promise.all(stages.map((ref) => ref.exited))).toEqual([COMPLETED, COMPLETED, COMPLETED]);
    expect([world.failures.seen, world.deadLetters.seen]).toEqual([[], []]);
  });

  test('iterables, promises and streams derived from events finish first', async () => {
    const output = await outputOf(isolates.finisher, [1, 2]);
    expect(output.sort()).toEqual(['async 1', 'async 2', 'iterable 1', 'iterable 2', 'promise', 'sum 3']);
  });

  test('its other attachments end, with no error', async () => {
    expect(await outputOf(isolates.broadcaster, ['a', 'b'])).toEqual(['first', 'a', 'b']);
  });

  test('a setup that loops over events goes on after the loop', async () => {
    expect(await outputOf(isolates.looper, [1, 2, 3])).toEqual([6]);
  });

  test('the last async handler finishes, and so does what it attached', async () => {
    const out = world.system.open();
    world.system.spawn(isolates.handler, out.channel, world.there).channel.attach([1, 2, 3]).seal();
    expect(await out.events.toArray()).toEqual([1, 2, 3]);
  });

  test('it seals its children and waits for them before its own hooks', async () => {
    const [log, gates] = [world.system.spawn(isolates.journal), world.system.open()];
    const args = { log, gates: gates.channel, options: world.there };
    const ref = world.system.spawn(isolates.parent, args, { ...world.here, name: 'parent' });
    ref.channel.attach(['work']).seal();
    const gate = await gates.events.next();
    expect((await world.system.lookup(isolates.parent, 'parent'))?.name).toBe('parent');
    await log.call.add('gate opened');
    gate.send('go');
    expect(await ref.exited).toEqual(COMPLETED);
    const entries = await log.call.read();
    expect(entries).toEqual(['child got work', 'gate opened', 'child completed', 'parent completed']);
  });

  test('hooks run one at a time, the last added first, and the name is then free', async () => {
    for (const options of [world.here, world.there]) {
      const log = world.system.open();
      const ref = world.system.spawn(isolates.hooked, log.channel, { ...options, name: 'hooked' });
      ref.channel.seal();
      expect(await ref.exited).toEqual(COMPLETED);
      expect(await world.system.lookup(isolates.hooked, 'hooked')).toBeUndefined();
      log.channel.seal();
      expect(await log.events.toArray()).toEqual([
        ['added last', COMPLETED],
        ['added first', COMPLETED, true],
      ]);
    }
  });

  test('a hook that throws is a failure, and the other hooks still run', async () => {
    const log = world.system.open();
    const ref = world.system.spawn(isolates.badHook, log.channel, world.there);
    ref.channel.seal();
    expect(await log.events.next()).toBe('still ran');
    expect(await world.failures.waitFor(({ isolate }) => isolate === ref.name)).toMatchObject([
      { error: { message: 'hook broke' } },
    ]);
  });

  async function spawnOpener(daemon) {
    const out = world.system.open();
    const ref = world.system.spawn(isolates.opener, { out: out.channel, daemon }, world.here);
    const inbox = await ref.call.inbox();
    return { out, ref, inbox };
  }

  test('an open inbox keeps its isolate alive until it ends', async () => {
    const { out, ref, inbox } = await spawnOpener(false);
    ref.channel.seal();
    const seen = [];
    for await (const event of out.events) {
      if (seen.push(event) > 1) continue;
      inbox.attach(['still alive']).seal();
      out.channel.seal();
    }
    expect(seen).toEqual(['events ended', 'still alive']);
    expect(await ref.exited).toEqual(COMPLETED);
  });

  test('a daemon inbox does not, and closes with its isolate', async () => {
    const { out, ref, inbox } = await spawnOpener(true);
    ref.channel.seal();
    expect(await ref.exited).toEqual(COMPLETED);
    out.channel.seal();
    expect(await out.events.toArray()).toEqual(['events ended']);
    expect([inbox.isSealed, inbox.send('too late')]).toEqual([true, false]);
    expect(await world.deadLetters.waitFor(({ event }) => event === 'too late')).toHaveLength(1);
  });

  test('a parent gathers the results of its child through an inbox', async () => {
    const out = world.system.open();
    const ref = world.system.spawn(isolates.gatherer, { out: out.channel, options: world.there }, world.here);
    out.channel.seal();
    ref.channel.attach([1, 2, 3]).seal();
    expect(await out.events.toArray()).toEqual([9]);
    expect(await ref.exited).toEqual(COMPLETED);
  });

  test('lifecycle tells of the start, an emptied mailbox and the end', async () => {
    const log = world.system.open();
    const ref = world.system.spawn(isolates.staged, log.channel, world.here);
    ref.channel.send('event');
    const seen = [];
    for await (const entry of log.events) {
      if (entry === 'idle' && !seen.includes('event')) continue;
      if (entry === 'idle') ref.channel.seal();
      if (entry !== seen.at(-1)) seen.push(entry);
    }
    expect(seen).toEqual(['started', 'event', 'idle', 'stopping', 'hook']);
  });

  test('an isolate that is sealed before it starts, and reads nothing, completes', async () => {
    const log = world.system.open();
    const refs = Array.from({ length: 20 }, () => world.system.spawn(isolates.hooked, log.channel, world.there));
    for (const { channel } of refs) channel.seal();
    expect(await Promise.all(refs.map(({ exited }) => exited))).toEqual(refs.map(() => COMPLETED));
  });

  test('concurrent steps and handlers all finish, behind a full receiver too', async () => {
    const input = Array.from({ length: 200 }, (_, n) => n);
    for (const definition of [isolates.concurrentSteps, isolates.handler]) {
      const out = world.system.open({ highWaterMark: 4 });
      const ref = world.system.spawn(definition, out.channel, { ...world.there, concurrency: 4 });
      ref.channel.attach(input).seal();
      expect(
        (await out.events.toArray()).sort((a, b) => a - b),
        definition.name,
      ).toEqual(input);
      expect(await ref.exited).toEqual(COMPLETED);
    }
  });
});

import { signal } from 'skerry/reactive';
import { expect, test } from 'vitest';
import { onNodesToo } from '../support/matrix.js';
import { collector, mirror, publisher } from './isolates/publisher.js';

onNodesToo('signals and streams on channels', [import('./isolates/publisher.js')], (world) => {
  async function publish(kind) {
    const out = world.system.open();
    const received = out.events.next();
    const { channel } = world.system.spawn(collector, out.channel, world.there);
    const { call } = world.system.spawn(publisher, channel, world.here);
    await call.attach(kind);
    channel.seal();
    return { call, received };
  }

  test.each([
    ['computed', [3, 30, 300]],
    ['changes', [10, 20, 100]],
  ])('%s sends once for each batch that changes it, and is unwired when detached', async (kind, expected) => {
    const { call, received } = await publish(kind);
    await call.write(10, 20);
    await call.write(20, 10);
    await call.write(100, 200);
    await call.detach();
    expect(await received).toEqual(expected);
    expect(await call.isWired()).toBe(false);
  });

  test('a chain of operators sends its events and its end', async () => {
    const { call, received } = await publish('operators');
    await call.emit(1, 2, 3, 4, 5, 6);
    expect(await received).toEqual([2, 6, 12]);
    expect(await call.isWired()).toBe(false);
  });

  test("the main program's signal drives a signal in an isolate, and hears back", async () => {
    const out = world.system.open();
    const replies = out.events[Symbol.asyncIterator]();
    const state = signal(1);
    const ref = world.system.spawn(mirror, out.channel, world.here);
    expect((await replies.next()).value).toBe(0);
    ref.channel.attach(state);
    expect((await replies.next()).value).toBe(10);
    state.set(2);
    expect((await replies.next()).value).toBe(20);
    await replies.return();
    await ref.kill();
  });
});

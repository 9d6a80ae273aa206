import { context, createTraceState, propagation, ROOT_CONTEXT, trace } from '@opentelemetry/api';
import { createSystem } from 'skerry';
import { describe, expect, onTestFinished, test } from 'vitest';
import { back, front, probe } from './isolates.fixture.js';
import { exportedSpans, inTrace, pathsOf } from './spans.fixture.js';

const hundred = (task) => Promise.all(Array.from({ length: 100 }, (_, index) => task(index)));
const traceId = () => trace.getActiveSpan()?.spanContext().traceId;

function start(options) {
  const system = createSystem({ threads: 2, ...options });
  onTestFinished(() => system.shutdown());
  return system;
}

describe.each([
  ['direct', 0, 1],
  ['relay', 0, 1],
  ['direct', 0, 0],
  ['relay', 'dedicated', 'main'],
  ['direct', 'main', 'main'],
])('%s, from %s to %s', (routing, here, there) => {
  test('100 overlapping calls and events each keep their own trace, and every trace is exported whole', async () => {
    const system = start({ routing });
    const last = system.spawn(back, undefined, { placement: there, concurrency: 100 });
    const first = system.spawn(front, last, { placement: here, concurrency: 100 });

    const ids = await hundred(() =>
      inTrace(async (id) => {
        expect(await first.call.ask()).toEqual([id, id, id]);
        expect(traceId()).toBe(id);
        return id;
      }),
    );
    expect(new Set(ids).size).toBe(100);

    // Every third event has no trace, and must not get that of the one before it.
    const inbox = system.open();
    const replies = inbox.events
      .map(({ id, seen }) => ({ id, seen: [...seen, traceId()] }))
      .take(100)
      .toArray();
    const send = (id) => first.channel.send({ id, replyTo: inbox.channel });
    await hundred((index) => (index % 3 === 2 ? send(undefined) : inTrace(send)));
    for (const { id, seen } of await replies) expect(seen).toEqual([id, id, id]);

    await system.shutdown();
    const spans = await exportedSpans();
    for (const id of ids) {
      expect(pathsOf(spans, id)).toEqual([
        'root > front/ask client > front/ask server > back/look client > back/look server',
      ]);
    }
  });
});

test('a trace passes through pools, families, streamed replies and tasks', async () => {
  const system = start({ threads: 1 });
  const pool = system.spawnPool(back, undefined, { size: 2 });
  const family = system.spawnFamily(back);
  const ids = await hundred((index) =>
    inTrace(async (id) => {
      const member = family.get(index % 3);
      expect(await pool.call.look()).toBe(id);
      expect(await member.call.look()).toBe(id);
      for (const callee of [pool, member]) {
        const seen = [];
        for await (const item of callee.iterate.count(3)) seen.push(item);
        expect(seen).toEqual([id, id, id]);
      }
      expect(await member.call.offload()).toBe(id);
      return id;
    }),
  );
  expect(await system.offload(probe, undefined)).not.toBeOneOf(ids);
  await system.shutdown();
  const spans = await exportedSpans();
  for (const id of ids) {
    expect(pathsOf(spans, id)).toEqual([
      'root > back/count client',
      'root > back/count client',
      'root > back/look client > back/look server',
      'root > back/look client > back/look server',
      'root > back/offload client > back/offload server > offload/probe client > in task',
    ]);
  }
});

test("what waits for a family's next member keeps its own trace", async () => {
  const system = start({ threads: 1 });
  const member = system.spawnFamily(back, { placement: 'main' }).get('key');
  await member.ready;
  const inbox = system.open();
  const replies = inbox.events.take(100).toArray();
  const stopped = member.stop();
  await hundred(() =>
    inTrace(async (id) => {
      member.channel.send({ id, replyTo: inbox.channel });
      expect(await member.call.look()).toBe(id);
    }),
  );
  await stopped;
  for (const { id, seen } of await replies) expect(seen).toEqual([id, id]);
});

test('the thread that replaces a dead one is traced, and a dedicated thread is flushed when its isolate ends', async () => {
  const system = start({ threads: 1 });
  system.failures.subscribe(() => {});
  const ref = system.spawn(back, undefined, { onFailure: 'restart' });
  const inbox = system.open();
  const id = await inTrace(async (id) => {
    ref.channel.send({ replyTo: inbox.channel });
    await inbox.events.next();
    await expect(ref.call.exit()).rejects.toMatchObject({ code: 'ERR_ISOLATE_EXITED' });
    ref.channel.send({ replyTo: inbox.channel });
    expect((await inbox.events.next()).seen).toEqual([id, id]);
    await ref.call.look();
    const alone = system.spawn(back, undefined, { placement: 'dedicated', name: 'alone' });
    await alone.call.look();
    await alone.stop();
    return id;
  });
  await system.shutdown();
  expect(pathsOf(await exportedSpans(), id)).toEqual([
    'root > alone/look client > alone/look server',
    'root > back/exit client failed',
    'root > back/look client > back/look server',
  ]);
});

test('a call that throws or is abandoned fails both of its spans', async () => {
  const system = start();
  const ref = system.spawn(back, undefined, { placement: 'main', concurrency: 2 });
  const id = await inTrace(async (id) => {
    await expect(ref.call.refuse()).rejects.toThrow('no');
    const controller = new AbortController();
    const hanging = ref.with({ signal: controller.signal }).call.hang();
    await ref.call.look();
    controller.abort();
    await expect(hanging).rejects.toThrow();
    await ref.call.look();
    await ref.kill();
    return id;
  });
  const spans = await exportedSpans();
  expect(pathsOf(spans, id).filter((path) => path.includes('failed'))).toEqual([
    'root > back/hang client failed > back/hang server failed',
    'root > back/refuse client failed > back/refuse server failed',
  ]);
  expect(spans.find(({ name }) => name === 'back/refuse')).toMatchObject({
    status: { message: 'no' },
    attributes: { 'rpc.service': 'back', 'rpc.method': 'refuse', 'skerry.isolate': ref.name, 'skerry.thread': 0 },
  });
});

test('baggage, trace state and the decision not to sample travel, and an isolate still owns its code', async () => {
  const system = start({ threads: 1 });
  const ref = system.spawn(back);
  const parent = {
    traceId: 'a'.repeat(32),
    spanId: 'b'.repeat(16),
    traceFlags: 0,
    traceState: createTraceState('k=v'),
  };
  const baggage = propagation.createBaggage({ user: { value: 'a=b, "c"' } });
  const sent = propagation.setBaggage(trace.setSpanContext(ROOT_CONTEXT, parent), baggage);
  expect(await context.with(sent, () => ref.call.carried())).toEqual({
    user: 'a=b, "c"',
    state: 'k=v',
    isRecording: false,
  });
  expect(await ref.call.carried()).toEqual({ user: undefined, state: undefined, isRecording: true });

  const { exited } = ref;
  await inTrace(() => ref.call.strayError());
  expect(await exited).toMatchObject({ reason: 'failed', error: { message: 'stray' } });
});

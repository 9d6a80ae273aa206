import { context, createTraceState, propagation, ROOT_CONTEXT, trace } from '@opentelemetry/api';
import { expect, test } from 'vitest';
import { onNodes } from '../support/matrix.js';
import { back, front } from './isolates.fixture.js';
import { exportedSpans, inTrace, pathsOf } from './spans.fixture.js';

const thirty = (task) => Promise.all(Array.from({ length: 30 }, (_, index) => task(index)));
const traceId = () => trace.getActiveSpan()?.spanContext().traceId;

onNodes('traces', [import('./isolates.fixture.js')], (world) => {
  function spawnChain(system = world.system) {
    const last = system.spawn(back, undefined, { ...world.there, concurrency: 30 });
    return { last, first: system.spawn(front, last, { ...world.here, concurrency: 30 }) };
  }

  test('overlapping events keep their own trace, or none, through three nodes', async () => {
    const { first } = spawnChain();
    const inbox = world.system.open();
    const replies = inbox.events
      .map(({ id, seen }) => ({ id, seen: [...seen, traceId()] }))
      .take(30)
      .toArray();
    const send = (id) => first.channel.send({ id, replyTo: inbox.channel });
    await thirty((index) => (index % 3 === 2 ? send(undefined) : inTrace(send)));
    for (const { id, seen } of await replies) expect(seen).toEqual([id, id, id]);
  });

  test('baggage, trace state and the decision not to sample travel', async () => {
    const { last } = spawnChain();
    const parent = {
      traceId: 'a'.repeat(32),
      spanId: 'b'.repeat(16),
      traceFlags: 0,
      traceState: createTraceState('k=v'),
    };
    const baggage = propagation.createBaggage({ user: { value: 'a=b, "c"' } });
    const sent = propagation.setBaggage(trace.setSpanContext(ROOT_CONTEXT, parent), baggage);
    expect(await context.with(sent, () => last.call.carried())).toEqual({
      user: 'a=b, "c"',
      state: 'k=v',
      isRecording: false,
    });
    expect(await last.call.carried()).toEqual({ user: undefined, state: undefined, isRecording: true });
  });

  test('overlapping calls keep their own trace, and a hop between nodes adds no span', async () => {
    const { system, systems } = await world.fresh();
    const { first, last } = spawnChain(system);
    const ids = await thirty(() =>
      inTrace(async (id) => {
        expect(await first.call.ask()).toEqual([id, id, id]);
        await expect(last.call.refuse()).rejects.toThrow('no');
        const seen = [];
        for await (const item of last.iterate.count(2)) seen.push(item);
        expect(seen).toEqual([id, id]);
        return id;
      }),
    );
    for (const each of systems) await each.shutdown();
    const spans = await exportedSpans();
    for (const id of ids) {
      expect(pathsOf(spans, id)).toEqual([
        'root > back/count client',
        'root > back/refuse client failed > back/refuse server failed',
        'root > front/ask client > front/ask server > back/look client > back/look server',
      ]);
    }
  });
});

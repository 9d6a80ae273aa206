import { setImmediate as turn } from 'node:timers/promises';
import { context, propagation, trace } from '@opentelemetry/api';
import { defineIsolate, defineTask } from 'skerry';

const traceId = () => trace.getActiveSpan()?.spanContext().traceId;
const inSpan = (name, task) =>
  trace.getTracer('test').startActiveSpan(name, (span) => {
    const result = task();
    span.end();
    return result;
  });

export const probe = defineTask(import.meta.url, 'probe', () => inSpan('in task', traceId));

export const back = defineIsolate(import.meta.url, 'back', (self) => {
  self.receive(async ({ id, replyTo }) => {
    const before = traceId();
    await turn();
    replyTo.send({ id, seen: [before, traceId()] });
  });
  return {
    async look() {
      await turn();
      return traceId();
    },
    carried: () => ({
      user: propagation.getBaggage(context.active())?.getEntry('user')?.value,
      state: trace.getActiveSpan().spanContext().traceState?.serialize(),
      isRecording: trace.getActiveSpan().isRecording(),
    }),
    async *count(to) {
      for (let i = 0; i < to; i++) yield traceId();
    },
    offload: () => self.offload(probe, undefined),
    refuse() {
      throw new Error('no');
    },
    hang: () => new Promise(() => {}),
    exit: () => process.exit(1),
    strayError: () => void inSpan('inner', () => setImmediate(() => Promise.reject(new Error('stray')))),
  };
});

export const front = defineIsolate(import.meta.url, 'front', (self, next) => {
  self.receive(async (event) => {
    await turn();
    next.channel.send(event);
  });
  return {
    async ask() {
      const before = traceId();
      const nested = await next.call.look();
      return [before, nested, traceId()];
    },
  };
});

export const worker = defineIsolate(import.meta.url, 'worker', (self) => {
  self.receive((event) => {
    if (event === 'fail') throw new Error('failed');
    const until = performance.now() + 1;
    while (performance.now() < until);
  });
  return { ping() {}, hang: () => new Promise(() => {}) };
});

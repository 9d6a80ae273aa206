import { equal } from 'node:assert/strict';
import { availableParallelism } from 'node:os';
import { type Channel, createSystem, defineIsolate, type System } from 'skerry';
import { Idle, memory, type Probes, probeThreads, untilTally } from './probes.js';

const SMALL = 10_000;

const Partner = defineIsolate(import.meta.url, 'partner', (self) => {
  const gate = self.open<null>({ daemon: true });
  return {
    gate: (): Channel<null> => gate.channel,
    block: (): Promise<null> => gate.events.next(),
    echo: (n: number): number => n,
    answer(channels: Channel<number>[]): void {
      for (const [i, channel] of channels.entries()) channel.send(i);
    },
  };
});

/** Makes `count` things that all exist at once, and gives the function that uses each and checks it. */
type Hold = (count: number) => Promise<() => Promise<void>>;

async function checkAll(replies: Promise<number>[]): Promise<void> {
  for (const [i, reply] of (await Promise.all(replies)).entries()) equal(reply, i);
}

const kinds = {
  isolates(system: System, probes: Probes): Hold {
    let total = 0;
    return async (count) => {
      const refs = Array.from({ length: count }, () => system.spawn(Idle));
      total += count;
      await untilTally(probes, 'started', total);
      return async () => {
        for (const ref of refs) ref.channel.send(1);
        await untilTally(probes, 'woken', total);
      };
    };
  },
  channels(system: System): Hold {
    const { call } = system.spawn(Partner);
    return async (count) => {
      const inboxes = Array.from({ length: count }, () => system.open<number>());
      return async () => {
        const events = inboxes.map((inbox) => inbox.events.next());
        await call.answer(inboxes.map((inbox) => inbox.channel));
        await checkAll(events);
      };
    };
  },
  calls(system: System): Hold {
    const { call } = system.spawn(Partner);
    return async (count) => {
      const gate = await call.gate();
      const blocked = call.block();
      const replies = Array.from({ length: count }, (_, i) => call.echo(i));
      return async () => {
        gate.send(null);
        await blocked;
        await checkAll(replies);
      };
    };
  },
};

/** How many times the time and the memory that ten times as many take. */
export default async function measure(kind: keyof typeof kinds): Promise<Record<string, number>> {
  const system = createSystem();
  const probes = await probeThreads(system, availableParallelism());
  const hold = kinds[kind](system, probes);
  // What one step let go of would be taken off the next step's memory.
  const kept: unknown[] = [];
  async function cost(count: number): Promise<{ time: number; bytes: number }> {
    const before = await memory(probes);
    const start = performance.now();
    const use = await hold(count);
    const held = performance.now();
    kept.push(use);
    const bytes = (await memory(probes)) - before;
    const resumed = performance.now();
    await use();
    return { time: held - start + performance.now() - resumed, bytes };
  }
  await cost(SMALL);
  const small = await cost(SMALL);
  const large = await cost(10 * SMALL);
  await system.shutdown();
  return { time: large.time / small.time, memory: large.bytes / small.bytes };
}

import { emitter } from 'skerry/reactive';
import { afterEach, expect, test } from 'vitest';
import { defineIsolate } from '../isolate/definition.js';
import { createSimulation, type Simulation } from './simulation.js';

let simulation: Simulation;
afterEach(() => simulation.dispose());

const helper = defineIsolate(import.meta.url, 'helper', () => ({
  echo: (value) => value,
  hang: () => new Promise(() => {}),
  sendThree(out) {
    for (const n of [1, 2, 3]) out.send(n);
    out.seal();
  },
}));
const delayer = defineIsolate(import.meta.url, 'delayer', (self, out) => void out.attach(self.events.debounce(60_000)));
const looper = defineIsolate(import.meta.url, 'looper', (self) => self.receive((n) => void self.channel.send(n)));

test('values are copied by the real rules', async () => {
  simulation = createSimulation();
  const ref = simulation.system.spawn(helper);
  const value = { map: new Map([[1, new Date(5)]]), bytes: Buffer.from('abc'), shared: new SharedArrayBuffer(4) };
  const copy = await simulation.runUntil(ref.call.echo(value));
  expect(copy).toEqual(value);
  expect(copy.map).not.toBe(value.map);
  await expect(ref.call.echo(() => {})).rejects.toMatchObject({ code: 'ERR_UNSENDABLE' });
});

test('a call times out in virtual time', async () => {
  simulation = createSimulation();
  const call = simulation.system.spawn(helper).with({ timeout: 3_600_000 }).call.hang();
  await expect(simulation.runUntil(call)).rejects.toMatchObject({ code: 'ERR_CALL_TIMEOUT' });
  expect(simulation.now).toBeGreaterThanOrEqual(3_600_000);
});

test("streams' timers are virtual, in isolates and outside them", async () => {
  simulation = createSimulation();
  const { channel, events } = simulation.system.open();
  const local = emitter();
  const seen = [];
  for (const stream of [events, local.debounce(500)]) stream.subscribe((n) => seen.push([n, simulation.now]));
  simulation.system.spawn(delayer, channel).channel.send('far');
  local.emit('near');
  await simulation.advance(59_999);
  expect(seen).toEqual([['near', 500]]);
  await simulation.advance(1);
  expect(seen[1]).toEqual(['far', 60_000]);
});

test('a wait that can never end rejects, naming the unsealed channel', async () => {
  simulation = createSimulation();
  const last = simulation.system.open().events.last();
  await expect(simulation.runUntil(last)).rejects.toThrow(/ERR_STALLED.*main\/inbox/);
  await expect(simulation.runUntil(new Promise(() => {}))).rejects.toThrow(/nothing is left/);
});

test('a thread that dies between counting an event and writing it does nothing more', async () => {
  simulation = createSimulation();
  const { system } = simulation;
  const { channel, events } = system.open();
  const ref = system.spawn(helper);
  const seen = [];
  events.subscribe((n) => seen.push(n));
  system.deadLetters.subscribe(({ reason, count }) => seen.push(`${count} ${reason}`));
  await simulation.runUntil(ref.ready);
  simulation.killThread(simulation.threads[0], { afterFrames: 1 });
  await expect(simulation.runUntil(ref.call.sendThree(channel))).rejects.toMatchObject({ code: 'ERR_ISOLATE_EXITED' });
  await simulation.runUntilIdle();
  expect(seen).toEqual([1, '1 thread-died']);
  expect(channel.isSealed).toBe(false);
});

test('misuse is refused', async () => {
  simulation = createSimulation({ maxSteps: 200 });
  expect(() => createSimulation({ seed: 0.5 })).toThrow(/ERR_INVALID_ARGUMENT/);
  expect(() => simulation.killThread(0)).toThrow(/ERR_INVALID_ARGUMENT/);
  expect(() => simulation.advance(-1)).toThrow(/ERR_INVALID_ARGUMENT/);
  simulation.system.spawn(looper).channel.send(1);
  const running = simulation.runUntilIdle();
  await expect(simulation.step()).rejects.toMatchObject({ code: 'ERR_SIMULATION_BUSY' });
  await expect(running).rejects.toMatchObject({ code: 'ERR_SIMULATION_ENDLESS' });
});

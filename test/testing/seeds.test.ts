import { setTimeout as sleep } from 'node:timers/promises';
import { trySeeds } from 'skerry/testing';
import { afterEach, expect, test, vi } from 'vitest';
import { define, open } from './system.fixture.js';

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

const sender = define(async (_self, { out, label }) => {
  out.send(`${label}1`);
  await sleep(10);
  out.send(`${label}2`);
});

async function race(system) {
  const probe = system.probe();
  for (const label of 'abc') system.spawn(sender, { out: probe.channel, label }, { placement: 'dedicated' });
  return (await probe.take(6)).join();
}

test('a seed gives the same order each time, and seeds differ', async () => {
  const [first, second] = [[], []];
  for (const orders of [first, second])
    await trySeeds(async (system) => orders.push(await race(system)), { seeds: 20 });
  expect(second).toEqual(first);
  expect(first).toHaveLength(20);
  expect(new Set(first).size).toBeGreaterThan(5);
});

test('the failing seed is named, and replays by option or by environment', async () => {
  const body = vi.fn(async (system) => expect(await race(system)).not.toMatch(/^c1,b1/));
  const { code, seed, message, cause } = await trySeeds(body).catch((error) => error);
  expect([code, seed]).toEqual(['ERR_SEED_FAILED', body.mock.calls.length]);
  expect(message).toContain(`SKERRY_SEED=${seed}`);
  await expect(trySeeds(body, { seed })).rejects.toMatchObject({ seed, cause: { message: cause.message } });
  vi.stubEnv('SKERRY_SEED', String(seed));
  await expect(trySeeds(body)).rejects.toMatchObject({ seed });
  expect(body).toHaveBeenCalledTimes(seed + 2);
  expect(await race(open())).toBe(cause.actual);
});

test('a failure that nobody observed fails the seed', async () => {
  vi.spyOn(console, 'error').mockImplementation(() => {});
  const broken = define(() => expect.unreachable('inside an isolate'));
  await expect(trySeeds((system) => void system.spawn(broken))).rejects.toThrow(/seed 1 .*inside an isolate/s);
});

test('a test that cannot end fails its seed', async () => {
  const hangs = (system) => (system.seed === 3 ? new Promise(() => {}) : undefined);
  await expect(trySeeds(hangs)).rejects.toMatchObject({ seed: 3, cause: { code: 'ERR_STALLED' } });
});

test('bad options are refused, and blamed on no seed', async () => {
  for (const options of [{ seeds: 0 }, { threads: 0 }, { runs: 5 }]) {
    await expect(trySeeds(() => {}, options)).rejects.toMatchObject({ code: 'ERR_INVALID_ARGUMENT' });
  }
});

import { once } from 'node:events';
import { request as httpRequest } from 'node:http';
import { json } from 'node:stream/consumers';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startService } from './service.fixture.js';

// One process serves these tests in order, up to the one that drains it.
let service: Awaited<ReturnType<typeof startService>>;
beforeAll(async () => {
  service = await startService({ WORKERS: '1', QUEUE: '2', RATE: '3' });
});
afterAll(() => service?.child.kill('SIGKILL'));

let users = 0;
const cheap = () => service.request(`/users/u${users++}`);
const heavy = (below) => service.request(`/users/u${users++}/primes`, { below });
const POLL = { timeout: 30_000, interval: 5 };
const UNAVAILABLE = { status: 503, retryAfter: '1', body: { error: 'unavailable' } };

test('it listens on loopback by default', () => {
  expect(service.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
});

test('each user has a limit and a state of their own, and the totals follow', async () => {
  const totals = await service.watchTotals();
  expect(totals.response.headers['content-type']).toBe('text/event-stream');
  expect(await totals.until(() => true)).toEqual({ served: 0, limited: 0, unavailable: 0 });
  const answers = await Promise.all(Array.from({ length: 5 }, () => service.request('/users/ada')));
  expect(answers.flatMap(({ body }) => body.requests ?? []).sort()).toEqual([1, 2, 3]);
  const refused = answers.filter(({ status }) => status === 429);
  expect(refused.map(({ retryAfter }) => /^[1-9]\d*$/.test(retryAfter))).toEqual([true, true]);
  expect((await service.request('/users/bo')).body).toEqual({ user: 'bo', requests: 1, remaining: 2 });
  expect(await totals.until(({ served }) => served === 4)).toEqual({ served: 4, limited: 2, unavailable: 0 });
  totals.response.destroy();
});

test('a client that leaves gives up its stream', async () => {
  const clients = await Promise.all(Array.from({ length: 5 }, service.watchTotals));
  const streams = async () => (await service.request('/health')).body.streams;
  expect(await streams()).toBeGreaterThanOrEqual(5);
  for (const { response } of clients) response.destroy();
  await expect.poll(streams, POLL).toBe(0);
});

test('it counts primes', async () => {
  for (const [below, primes] of [
    [0, 0],
    [2, 0],
    [3, 1],
    [10, 4],
    [100_000, 9592],
  ]) {
    expect((await heavy(below)).body.primes).toBe(primes);
  }
});

test('bad input is refused', async () => {
  for (const below of [-1, 1.5, 2_000_001, '10', null, undefined]) expect((await heavy(below)).status).toBe(400);
  for (const user of ['a%20b', 'x'.repeat(65)]) expect((await service.request(`/users/${user}`)).status).toBe(400);
  expect((await heavy('9'.repeat(2000))).status).toBe(413);
});

test('jobs beyond the queue get 503, and cheap requests are still served', async () => {
  const jobs = Array.from({ length: 24 }, () => heavy(1_000_000));
  await Promise.race(jobs);
  expect((await cheap()).status).toBe(200);
  const answers = await Promise.all(jobs);
  expect(new Set(answers.map(({ status }) => status))).toEqual(new Set([200, 503]));
  for (const answer of answers) {
    if (answer.status === 200) expect(answer.body.primes).toBe(78_498);
    else expect(answer).toEqual(UNAVAILABLE);
  }
  expect((await heavy(10)).status).toBe(200);
});

test('whichever thread is killed under load, every request is answered and the service recovers', async () => {
  const totals = await service.watchTotals();
  const threads = await service.threads();
  expect(threads).toHaveLength(2);
  for (const thread of threads) {
    let isDead = false;
    // Each client goes on until a request that it made after the death has been served.
    const client = async (send, primes?) => {
      for (let isLast = false; !isLast; ) {
        const wasDead = isDead;
        const answer = await send();
        if (answer.status === 200) expect(answer.body.primes).toBe(primes);
        else expect(answer).toEqual(UNAVAILABLE);
        isLast = wasDead && answer.status === 200;
      }
    };
    const job = () => heavy(200_000);
    const load = Promise.all([client(cheap), client(cheap), client(cheap), client(job, 17_984), client(job, 17_984)]);
    await cheap();
    await service.killThread(thread);
    isDead = true;
    await load;
    expect(await service.threads()).not.toContain(thread);
  }
  // The same stream goes on with the new tally, which never saw the two requests that were limited.
  expect(await totals.until(({ served, limited }) => served > 0 && limited === 0)).toBeDefined();
  expect((await service.request('/health')).body.inFlight).toBe(0);
  totals.response.destroy();
});

test('on SIGTERM a request in flight finishes, event streams end, and the exit code is 0', async () => {
  const totals = await service.watchTotals();
  const headers = { 'content-type': 'application/json', expect: '100-continue' };
  const upload = httpRequest(`${service.url}/users/last/primes`, { method: 'POST', headers });
  await once(upload, 'continue');
  service.child.kill('SIGTERM');
  await totals.until(() => false);
  expect(totals.response.complete).toBe(true);

  const [response] = await once(upload.end('{"below":100000}'), 'response');
  expect(response.headers.connection).toBe('close');
  expect(await json(response)).toMatchObject({ primes: 9592 });
  const { code, stderr } = await service.closed;
  expect(code, stderr).toBe(0);
});

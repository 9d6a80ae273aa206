import { once } from 'node:events';
import { request } from 'node:http';
import { serveInspector } from 'skerry/inspector';
import { expect, onTestFinished, test, vi } from 'vitest';
import { freshGate, freshSystem, PATIENTLY, summaryOf } from './inspector.fixture.js';
import { gated, plain } from './isolates.js';

/** Always to the inspector's own address, whatever the Host header says. */
async function ask(url, options = {}) {
  const [response] = await once(request(url, { agent: false, ...options }).end(), 'response');
  response.resume();
  return response;
}

test('every path needs the whole token, and nothing is inspected without it', async () => {
  const system = freshSystem();
  const inspect = vi.spyOn(system, 'inspect');
  const { url } = await serveInspector(system);
  const token = new URL(url).searchParams.get('token');
  const other = new URL((await serveInspector(system)).url).searchParams.get('token');
  for (const path of ['/', '/script.js', '/style.css', '/summary']) {
    for (const wrong of ['', '?token=', `?token=${token.slice(1)}`, `?token=${token}a`, `?token=${other}`, '?token=%'])
      expect((await ask(url, { path: path + wrong })).statusCode).toBe(403);
    expect(inspect).not.toHaveBeenCalled();
    expect((await ask(url, { path: `${path}?token=${token}` })).statusCode).toBe(200);
  }
  expect(inspect).toHaveBeenCalledOnce();
  for (const path of ['/../package.json', '//', '/%'])
    expect((await ask(url, { path: `${path}?token=${token}` })).statusCode).toBe(404);
});

test('it answers only to its own host and port, and only reads', async () => {
  const { url } = await serveInspector(freshSystem());
  const { hostname, port } = new URL(url);
  const statusAs = async (host) => (await ask(url, { headers: { host } })).statusCode;
  expect(hostname).toBe('127.0.0.1');
  expect(await statusAs(`localhost:${port}`)).toBe(200);
  for (const host of [
    `site.invalid:${port}`,
    `localhost.invalid:${port}`,
    `a.localhost:${port}`,
    'localhost',
    '127.0.0.1:1',
  ])
    expect(await statusAs(host)).toBe(403);
  for (const method of ['POST', 'PUT', 'DELETE']) expect((await ask(url, { method })).statusCode).toBe(405);
  const { headers } = await ask(url);
  expect(headers['content-security-policy']).toMatch(/^default-src 'none'; script-src 'self';/);
  expect(headers['content-security-policy']).not.toMatch(/unsafe|\*|http/);
  expect(headers['referrer-policy']).toBe('no-referrer');
});

test('it closes when asked, and with the system', async () => {
  const system = freshSystem();
  const [first, second] = await Promise.all([serveInspector(system), serveInspector(system)]);
  await Promise.all([first.close(), first.close()]);
  await expect(ask(first.url)).rejects.toMatchObject({ code: 'ECONNREFUSED' });
  expect((await ask(second.url)).statusCode).toBe(200);
  await system.shutdown();
  await expect(ask(second.url)).rejects.toMatchObject({ code: 'ECONNREFUSED' });
  await expect(serveInspector(system)).rejects.toMatchObject({ code: 'ERR_SHUT_DOWN' });
});

test('of two isolates whose handlers wait, only the one with no concurrency to spare is the bottleneck', async () => {
  const system = freshSystem();
  const { gate } = freshGate();
  for (const [name, concurrency, count] of [
    ['roomy', 100, 90],
    ['full', 2, 5],
  ]) {
    const ref = system.spawn(gated, { gate, at: 'handler' }, { name, concurrency, placement: 0 });
    await ref.call.ping();
    for (let i = 0; i < count; i++) ref.channel.send(i);
  }
  const { url } = await serveInspector(system);
  const blamed = ({ verdict, rows }) => rows.find(({ id }) => id === verdict.isolate)?.name;
  await expect.poll(async () => blamed(await summaryOf(url)), PATIENTLY).toBe('full');
});

test('bad arguments and a taken port are refused', async () => {
  const system = freshSystem();
  const taken = Number(new URL((await serveInspector(system)).url).port);
  const options = [null, { port: -1 }, { port: '80' }, { port: taken }, { keepAlive: 1 }, { host: 'localhost' }];
  for (const args of [[], [{}], ...options.map((option) => [system, option])])
    await expect(serveInspector(...args)).rejects.toMatchObject({ code: 'ERR_INVALID_ARGUMENT' });
});

test('it counts every dead letter and keeps the latest failures, and Skerry still prints them', async () => {
  const printed = vi.spyOn(console, 'error').mockImplementation(() => {});
  onTestFinished(() => printed.mockRestore());
  const system = freshSystem();
  const { url } = await serveInspector(system);
  const [sender, gone] = ['sender', 'gone'].map((name) => system.spawn(plain, undefined, { name, placement: 0 }));
  await gone.stop();
  await expect
    .poll(async () => (await summaryOf(url)).threads.every(({ isAnswering }) => isAnswering), PATIENTLY)
    .toBe(true);
  await sender.call.send(gone.channel, 500);
  await expect
    .poll(async () => (await summaryOf(url)).deadLetters, PATIENTLY)
    .toMatchObject([{ to: 'gone', count: 500 }]);
  expect(printed.mock.calls).toEqual([[expect.stringContaining('not handled by "gone"')]]);

  const survivor = system.spawn(plain, undefined, { name: 'survivor', placement: 0, onFailure: 'resume' });
  for (let i = 0; i < 60; i++) await survivor.call.fail(`error ${i} ${'x'.repeat(10_000)}`);
  await expect.poll(async () => (await summaryOf(url)).failures[0]?.headline, PATIENTLY).toMatch(/^Error: error 59/);
  const { failures } = await summaryOf(url);
  expect(failures).toHaveLength(50);
  expect(failures[0].detail).toHaveLength(4000);
});

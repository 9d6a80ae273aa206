import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { folderOf, root, skerry } from '../cli/skerry.fixture.js';
import { startServer } from './nats-server.js';

const server = await startServer();
afterAll(() => server.remove());

test('three nodes count as one process does, also in two runs at once', async () => {
  const page = readFileSync(join(root, 'docs/guide.md'), 'utf8');
  const cwd = folderOf({ 'long.txt': page.repeat(Math.ceil((7 * 2 ** 20) / page.length)), 'short.txt': 'Οδός οδός' });
  const count = (...args) => skerry(['demo', 'words', '.', '--top', '1000', ...args], { cwd });
  const [alone, json, plain] = await Promise.all([
    count('--json'),
    count('--json', '--nats', server.address, '--nodes', '3'),
    count('--nats', server.address, '--nodes', '2', '--threads', '1'),
  ]);
  expect(JSON.parse(alone.stdout).total).toBeGreaterThan(500_000);
  expect(json).toEqual(alone);
  expect([plain.code, plain.stderr]).toEqual([0, '']);
  expect(plain.stdout.match(/ of node-\d\S* +counter/g)).toHaveLength(2);
});

test('a server that is down, and options that make no sense, each get one line', async () => {
  const down = await startServer();
  await down.remove();
  const cases = [
    [['--nats', down.address], 1, 'cannot connect to NATS'],
    [['--nats', 'nowhere'], 2, 'a host and a port'],
    [['--nodes', '3'], 2, '--nodes needs --nats'],
    [['--nats', server.address, '--nodes', '0'], 2, 'from 1 to 32'],
  ];
  for (const [args, exit, hint] of cases) {
    const { code, stdout, stderr } = await skerry(['demo', 'words', ...args]);
    expect([code, stdout, stderr.trimEnd().split('\n')]).toEqual([exit, '', [expect.stringContaining(hint)]]);
  }
});

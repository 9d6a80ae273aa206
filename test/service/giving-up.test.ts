import { execFileSync } from 'node:child_process';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { startService } from './service.fixture.js';

const POLL = { timeout: 30_000, interval: 5 };
let users = 0;

// Compiled, because six threads that each start a TypeScript loader take seconds.
beforeAll(() => {
  const cwd = new URL('../..', import.meta.url);
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'apps/service', '--noCheck'], { cwd });
});

test('a bad setting is named, with exit code 1', async () => {
  await expect(startService({ PORT: 'http' }, { compiled: true })).rejects.toThrow(
    /exit code 1: service: PORT must be a whole number/,
  );
});

test('a thread that keeps dying ends the service with exit code 1', async () => {
  const doomed = await startService({ WORKERS: '1' }, { compiled: true });
  onTestFinished(() => void doomed.child.kill('SIGKILL'));
  // Each restart makes the newest thread, so the same isolate dies every time.
  for (let deaths = 0; deaths < 6; deaths++) {
    await expect
      .poll(async () => (await doomed.request(`/users/u${users++}/primes`, { below: 10 })).status, POLL)
      .toBe(200);
    await doomed.killThread(Math.max(...(await doomed.threads())));
  }
  expect(await doomed.closed).toEqual({ code: 1, stderr: expect.stringContaining('service: ') });
});

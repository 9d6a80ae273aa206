import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

const SERVICE = fileURLToPath(new URL('../../../../service/', import.meta.url));

/** Runs an entry of apps/service, compiled, in a process apart from the load. */
export async function withServer(entry: string, measure: (url: string) => Promise<number>): Promise<number> {
  const tsc = join(dirname(createRequire(import.meta.url).resolve('typescript/package.json')), 'bin/tsc');
  execFileSync(process.execPath, [tsc, '-p', SERVICE, '--noCheck'], { stdio: ['ignore', 2, 2] });
  const server = spawn(process.execPath, [join(SERVICE, 'dist', `${entry}.js`)], {
    // The limiter does its work, but refuses nothing.
    env: { ...process.env, HOST: '127.0.0.1', PORT: '0', RATE: '1000000000', WORKERS: '', QUEUE: '' },
    stdio: ['ignore', 'pipe', 'inherit'],
    timeout: 60_000,
    killSignal: 'SIGKILL',
  });
  const exited = once(server, 'exit');
  try {
    for await (const line of createInterface(server.stdout)) return await measure(line.replace('Listening on ', ''));
    throw new Error(`${entry} ended before it listened`);
  } finally {
    server.kill('SIGKILL');
    await exited;
  }
}

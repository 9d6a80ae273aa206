import { type ChildProcess, fork, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export type Job =
  | { readonly measure: 'events' }
  | { readonly measure: 'calls'; readonly inFlight: number; readonly warmUpCalls?: number };

/** Gives the address that the server listens on. */
function whenReady(server: ChildProcess): Promise<string> {
  return new Promise((resolve, reject) => {
    let log = '';
    server.stderr?.setEncoding('utf8').on('data', (text) => {
      log += text;
      if (log.includes('Server is ready')) resolve(String(/client connections on (\S+)/.exec(log)?.[1]));
    });
    server.once('error', reject).once('exit', () => reject(new Error(`nats-server ended:\n${log}`)));
  });
}

/** Each side is three processes: the one that measures, a server on loopback, and the program `far`. */
export async function withMachines(far: URL, measure: (address: string) => Promise<number>): Promise<number> {
  const store = mkdtempSync(join(tmpdir(), 'skerry-bench-'));
  const args = ['-a', '127.0.0.1', '-p', '-1', '-js', '-sd', store];
  const started = [spawn('nats-server', args, { stdio: ['ignore', 'ignore', 'pipe'] }) as ChildProcess];
  try {
    const address = await whenReady(started[0]);
    const other = fork(far, [address]);
    started.push(other);
    await Promise.race([
      once(other, 'message'),
      once(other, 'exit').then(() => Promise.reject(new Error(`${far} ended`))),
    ]);
    return await measure(address);
  } finally {
    const running = started.reverse().filter((child) => child.kill('SIGKILL'));
    await Promise.all(running.map((child) => once(child, 'exit')));
    rmSync(store, { recursive: true, force: true });
  }
}

import { spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';

// Debian puts it in /usr/sbin, which is not on every user's PATH.
const folders = [...(process.env.PATH ?? '').split(delimiter).filter(Boolean), '/usr/sbin'];

export const natsServerPath = folders.map((folder) => join(folder, 'nats-server')).find((path) => existsSync(path));

function launch(args) {
  const child = spawn(natsServerPath, args, { stdio: ['ignore', 'ignore', 'pipe'] });
  const kill = () => child.kill('SIGKILL');
  process.once('exit', kill);
  const closed = once(child, 'close').finally(() => process.off('exit', kill));
  return new Promise((resolve, reject) => {
    let log = '';
    child.stderr.setEncoding('utf8').on('data', (text) => {
      log = (log + text).slice(-8192);
      if (log.includes('Server is ready')) resolve({ child, closed });
    });
    closed.then(() => reject(new Error(`nats-server did not start:\n${log}`)), reject);
  });
}

/** A server on loopback, with JetStream in a folder of its own. `config` is the text of a configuration file. */
export async function startServer({ config = '', jetstream = true } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'skerry-nats-'));
  const file = join(folder, 'server.conf');
  writeFileSync(file, config);
  const argsFor = (port) => [
    '-c',
    file,
    '-a',
    '127.0.0.1',
    '-p',
    `${port}`,
    ...(jetstream ? ['-js', '-sd', folder] : []),
  ];
  let port = 0;
  let running = null;
  for (let attempt = 1; !running; attempt++) {
    // Below the ports that the system hands out, so that nothing takes it while the server is down.
    port = randomInt(10_000, 32_000);
    running = await launch(argsFor(port)).catch((error) => {
      if (attempt === 10 || !error.message.includes('address already in use')) throw error;
    });
  }
  const stop = async (signal = 'SIGKILL') => {
    running.child.kill(signal);
    await running.closed;
  };
  return {
    port,
    address: `127.0.0.1:${port}`,
    /** Keeps what it has stored, for `start`. */
    stop,
    async start() {
      running = await launch(argsFor(port));
    },
    /** While it is stopped: it will come back with nothing stored. */
    wipe() {
      rmSync(join(folder, 'jetstream'), { recursive: true, force: true });
    },
    async remove() {
      await stop();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

/** Vitest's global setup. The notice comes at the end of the run, where it is seen. */
export default function setup() {
  if (natsServerPath !== undefined) return undefined;
  if (process.env.SKERRY_REQUIRE_NATS) throw new Error('the cluster tests are required, but no nats-server is on PATH');
  return () => console.log('The cluster tests were left out: no nats-server is on PATH.');
}

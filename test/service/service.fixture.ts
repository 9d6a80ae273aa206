import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { get } from 'node:http';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));

/** Starts the service on a free port of its default host: its source with `skerry run`, or JavaScript with Node. */
export async function startService(env, { compiled = false } = {}) {
  const args = compiled
    ? ['--import', new URL('killable.fixture.js', import.meta.url).href, path('../../apps/service/dist/main.js')]
    : [path('../../dist/apps/cli/src/main.js'), 'run', path('source.fixture.ts')];
  const child = spawn(process.execPath, args, {
    env: { ...process.env, HOST: '', PORT: '0', ...env },
    stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
    timeout: 50_000,
    killSignal: 'SIGKILL',
  });
  let stderr = '';
  child.stderr.setEncoding('utf8').on('data', (text) => {
    stderr += text;
  });
  const closed = once(child, 'close').then(([code]) => ({ code, stderr }));
  const [line] = await Promise.race([
    once(createInterface(child.stdout), 'line'),
    closed.then(({ code }) => Promise.reject(new Error(`exit code ${code}: ${stderr}`))),
  ]);
  const url = line.replace('Listening on ', '');

  async function request(route, body?) {
    const post = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) };
    const response = await fetch(url + route, body === undefined ? {} : post);
    return { status: response.status, retryAfter: response.headers.get('retry-after'), body: await response.json() };
  }

  async function order(message) {
    child.send(message);
    return (await once(child, 'message'))[0];
  }

  async function watchTotals() {
    const [response] = await once(get(`${url}/totals`), 'response');
    const lines = createInterface(response)
      .on('error', () => {})
      [Symbol.asyncIterator]();
    /** The first totals that hold, or `undefined` at the end of the stream. */
    async function until(holds) {
      for (let next = await lines.next(); !next.done; next = await lines.next()) {
        const totals = next.value && JSON.parse(next.value.replace('data: ', ''));
        if (totals && holds(totals)) return totals;
      }
    }
    return { response, until };
  }

  return { child, closed, url, request, watchTotals, threads: () => order('list'), killThread: order };
}

import { Agent, get } from 'node:http';
import { setTimeout } from 'node:timers/promises';
import { load } from './load.js';
import { withServer } from './server.js';

const DURATION = 2000;
const INTERVAL = 2;

function time(url: string, agent: Agent): Promise<number> {
  const start = performance.now();
  return new Promise((resolve, reject) => {
    get(url, { agent }, (response) => {
      if (response.statusCode !== 200) reject(new Error(`the cheap route gave ${response.statusCode}`));
      response.resume().on('end', () => resolve(performance.now() - start));
    }).on('error', reject);
  });
}

/** Sends without waiting for answers. A client that waited would take its fewest samples when the server is slowest. */
async function probe(url: string, agent: Agent): Promise<number[]> {
  const samples: Promise<number>[] = [];
  for (const end = performance.now() + DURATION; performance.now() < end; await setTimeout(INTERVAL)) {
    const sample = time(`${url}/users/u${samples.length % 100}`, agent);
    // Reported below; until then it must not end this process and leave the server running.
    sample.catch(() => {});
    samples.push(sample);
  }
  return Promise.all(samples);
}

export default function measure({ entry }: { entry: string }): Promise<number> {
  return withServer(entry, async (url) => {
    const agent = new Agent({ keepAlive: true, scheduling: 'fifo' });
    await load(url, 'cheap', 500);
    await load(url, 'heavy', 300);
    // Opened beforehand, since a busy thread is slower to accept connections than to answer on them.
    await Promise.all(Array.from({ length: 128 }, () => time(`${url}/users/u0`, agent)));
    const [samples] = await Promise.all([probe(url, agent), load(url, 'heavy', DURATION)]);
    agent.destroy();
    return samples.sort((a, b) => a - b)[Math.ceil(samples.length * 0.99) - 1];
  });
}

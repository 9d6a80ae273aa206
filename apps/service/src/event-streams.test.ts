import { once } from 'node:events';
import { PassThrough } from 'node:stream';
import { expect, test } from 'vitest';
import { EventStreams } from './event-streams.js';

function stalledClient() {
  const listeners = new Set();
  const streams = new EventStreams((listener) => {
    listeners.add(listener);
    return () => listeners.delete(listener);
  });
  const client = new PassThrough({ highWaterMark: 1, encoding: 'utf8' });
  streams.add(client);
  for (let n = 1; n <= 10_000; n++) for (const listener of listeners) listener(n);
  return { listeners, streams, client };
}

test('a slow client gets the latest value, not a backlog', async () => {
  let text = '';
  for await (const chunk of stalledClient().client) {
    text += chunk;
    if (text.includes('10000')) break;
  }
  expect(text).toBe('data: 1\n\ndata: 10000\n\n');
});

test('a client that leaves, or has left, is not watched for', async () => {
  const { listeners, streams, client } = stalledClient();
  await once(client.destroy(), 'close');
  streams.add(client);
  expect([listeners.size, streams.size]).toEqual([0, 0]);
});

test('closing does not wait for a client that has stopped reading', () => {
  const { listeners, streams, client } = stalledClient();
  streams.closeAll();
  expect([client.destroyed, listeners.size]).toEqual([true, 0]);
});

import { setTimeout as delay } from 'node:timers/promises';
import { type Client, REQUEST_TIMEOUT } from './client.js';

const SUBJECTS_OVERLAP = 10_065;
const MOST_TRIES = 10;

/**
 * Runs `open`, which finds or makes the stream on `subject`, so that nodes which start together may all do so at once.
 *
 * nats-server 2.9 lists a stream before it has a store. Whoever loses the race may be told that its subjects overlap, or
 * find the stream and crash the server with a read. A stream takes messages only once it is whole, so this waits until
 * it has refused one.
 */
export async function openStream<T>(
  client: Client,
  subject: string,

  open: () => Promise<T>,
): Promise<T> {
  const { connection, core, jetstream } = client;
  const headers = core.headers();
  headers.set('Nats-Expected-Stream', 'another');
  for (let tries = 1; ; tries++) {
    try {
      const opened = await open();
      await connection.request(subject.replaceAll('*', 'probe'), '', { headers, timeout: REQUEST_TIMEOUT });
      return opened;
    } catch (error) {
      const isOverlap = error instanceof jetstream.JetStreamApiError && error.code === SUBJECTS_OVERLAP;
      const isUnfinished = error instanceof core.RequestError && error.isNoResponders();
      if (tries === MOST_TRIES || !(isOverlap || isUnfinished)) throw error;
      await delay(2 ** tries);
    }
  }
}

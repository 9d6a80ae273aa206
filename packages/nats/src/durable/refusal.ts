import type { Msg } from '@nats-io/transport-node';
import { SkerryError } from 'skerry/reactive';
import { messageOf } from '#runtime';
import { unavailable } from '../client.js';

/** The server's words, which a publisher also uses when it keeps the limit itself. */
export const AT_LIMIT = 'maximum messages exceeded';

/** The server's code for a failed write also covers a store that is closing, so only its words tell. */
export function isFull(error: unknown): boolean {
  const words = /maximum (messages|bytes) exceeded|insufficient resources|resource limits exceeded/;
  return error instanceof Error && words.test(error.message);
}

/** The place of a published message in its stream, or why it has none. */
export function readAnswer(reply: Msg): number | Error {
  try {
    const { seq, error } = reply.json<{ seq?: number; error?: { description: string } }>();
    return seq && !error ? seq : new Error(error?.description ?? 'the server gave no sequence number');
  } catch {
    return new Error('no stream answers');
  }
}

export function explainRefusal(title: string, cause: unknown): SkerryError {
  if (!isFull(cause)) return unavailable(`store an event in ${title}`, cause);
  const advice = "publish again when receivers have caught up, or raise its limit or the server's";
  return new SkerryError('ERR_DURABLE_FULL', `${title} is full (${messageOf(cause)}); ${advice}`, { cause });
}

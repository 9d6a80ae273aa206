import { inspect } from 'node:util';
import { SkerryError } from 'skerry/reactive';
import { messageOf } from '../errors.js';

/** What is sent in place of a thrown value that cannot be. */
export function unsendableThrown(thrown: unknown): SkerryError {
  const shown = inspect(thrown, { customInspect: false });
  return new SkerryError('ERR_UNSENDABLE', `a value that cannot be sent was thrown: ${shown}; throw an Error`);
}

export function unreadable(cause: unknown): SkerryError {
  const message = `a value could not be rebuilt (${messageOf(cause)}); send plain data`;
  return new SkerryError('ERR_UNREADABLE', message, { cause });
}

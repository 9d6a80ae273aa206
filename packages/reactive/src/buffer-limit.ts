import { SkerryError } from './skerry-error.js';

/** How many events may wait in any one place for a reader that their source cannot wait for. */
export const BUFFER_LIMIT = 65_536;

export function bufferFull(waitingFor: string, advice: string): SkerryError {
  return new SkerryError('ERR_BUFFER_FULL', `${BUFFER_LIMIT} events are waiting for ${waitingFor}; ${advice}`);
}

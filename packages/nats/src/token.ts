import { createHash } from 'node:crypto';

const LONGEST = 96;
const KEPT_OF_A_LONG_ONE = 24;

/**
 * A user's name as one token of a subject, a key or a stream's name. Different names give different tokens, also on a
 * file system that ignores case. In a token `_` is followed by a hex digit or `_`, so `_x` can join two of them.
 */
export function tokenOf(name: string): string {
  const escaped = name.replace(/[^a-z0-9-]/g, (unit) => `_${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
  if (escaped.length <= LONGEST) return escaped;
  return `${escaped.slice(0, KEPT_OF_A_LONG_ONE)}__${createHash('sha256').update(escaped).digest('hex')}`;
}

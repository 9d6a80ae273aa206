import { SkerryError } from 'skerry/reactive';
import { quote } from '#runtime';
import { unavailable } from '../client.js';
import type { Line } from '../line.js';
import { isNodeId } from '../subjects.js';
import { tokenOf } from '../token.js';
import type { Bucket } from './bucket.js';
import type { Claims } from './claims.js';
import type { Roster } from './roster.js';

/** How a node gets its name, and finds the others. Each has an entry in the bucket before it reads the others'. */

const PREFIX = 'node.';

export function nodeNameTaken(name: string): SkerryError {
  const message = `another live node of the cluster is called ${quote(name)}; give each node a name of its own`;
  return new SkerryError('ERR_NAME_TAKEN', message);
}

/** Rejects if there is no telling. */
export async function isGone(line: Line, from: string, id: string): Promise<boolean> {
  const outcome = await line.ping(id, { is: 'ping', from });
  if (outcome === 'unknown') throw new Error('a node could not be asked');
  return typeof outcome === 'string';
}

export async function claimNodeName(
  bucket: Bucket,
  claims: Claims,
  name: string,
  isHeldBy: (id: string) => Promise<boolean>,
  onLost: () => void,
): Promise<void> {
  const key = PREFIX + tokenOf(name);
  const what = 'join the cluster';
  // Once and at once, so that a server with no JetStream is not tried until the timeout.
  await bucket.read(key).catch((cause) => Promise.reject(unavailable(what, cause)));
  if (!(await claims.claim(key, { what, isHeldBy, onLost }))) throw nodeNameTaken(name);
}

/** The entries of nodes that have crashed are cleared on the way. One that was only away writes its own again. */
export function meetOthers(bucket: Bucket, claims: Claims, roster: Roster): Promise<unknown> {
  const meet = async (key: string): Promise<void> => {
    const entry = await bucket.read(key);
    if (!isNodeId(entry?.owner) || roster.members.some(({ id }) => id === entry.owner)) return;
    if (!(await roster.meet(entry.owner))) await bucket.remove(key, entry.revision);
  };
  return claims.persist('find the other nodes', async () => Promise.all((await bucket.keysUnder(PREFIX)).map(meet)));
}

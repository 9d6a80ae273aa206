import { SkerryError } from 'skerry/reactive';
import { messageOf } from '#runtime';

/** `node` is a quoted name, or a description. */
export function nodeLost(node: string, why: string): SkerryError {
  const advice = 'watch cluster.nodes, and spawn or look up again once it is back';
  return new SkerryError('ERR_NODE_LOST', `the node ${node} was lost, because ${why}; ${advice}`);
}

export function badFrame(cause: unknown): SkerryError {
  const advice =
    "check that every node runs a compatible release, and that nothing else publishes under the cluster's subjects";
  return new SkerryError('ERR_BAD_FRAME', `a frame was refused (${messageOf(cause)}); ${advice}`, { cause });
}

/** For what comes from the network. Whoever reads the frame turns the error into `ERR_BAD_FRAME`. */
export function expect(isSo: unknown, what: string): asserts isSo {
  if (!isSo) throw new Error(`expected ${what}`);
}

import { Unsendable } from '#transport';
import { MAX_REMOTE_MESSAGE } from '../limits.js';
import { IS_REMOTE, STATUS } from '../memory/slot.js';
import type { Host } from '../thread/host.js';
import type { Wire } from '../wire/network.js';

/** What may go to another node is decided at the sender, where the stack still points at the mistake. */

export function isRemote({ directory, table }: Host, slot: number): boolean {
  return directory.isClustered && (table.words[slot + STATUS] & IS_REMOTE) !== 0;
}

export function tooLargeForNode(): Unsendable {
  const what = `a message of more than ${MAX_REMOTE_MESSAGE / 2 ** 20} MiB`;
  return new Unsendable(what, 'that is the limit between nodes, so send it in pieces', 'size');
}

/** As `wire.stage`. */
export function stageForNode({ handles }: Host, wire: Wire, value: unknown): number {
  const outer = handles.isLeavingProcess;
  handles.isLeavingProcess = true;
  try {
    const size = wire.stage(value);
    if (size <= MAX_REMOTE_MESSAGE) return size;
    wire.discard();
    throw tooLargeForNode();
  } finally {
    handles.isLeavingProcess = outer;
  }
}

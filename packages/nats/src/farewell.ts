import { type Host, IS_INBOX, STATUS } from '#runtime';
import type { Peer } from './peer/peer.js';
import { within } from './within.js';

/** How long a node that is leaving waits for one answer from the server or another node. */
export const PARTING_TIME = 1000;

/** Once a system's isolates have ended: sees to it that the other nodes have their last events, and know of their exits. */
export async function farewell(host: Host, peers: readonly Peer[]): Promise<void> {
  const leases = peers.flatMap((peer) => peer.leases.all());
  const ofIsolates = leases.filter(({ channel }) => !(host.table.words[channel.slot + STATUS] & IS_INBOX));
  await within(PARTING_TIME, Promise.all(ofIsolates.map((lease) => lease.tellExit())));
  const isUnread = (peer: Peer): boolean => peer.standIns.all().some(({ mailbox }) => mailbox.hasBacklog);
  do await new Promise<void>((resolve) => host.pump.later(() => host.afterInput(resolve)));
  while (peers.some(isUnread));
  await Promise.allSettled(peers.filter((peer) => !peer.isSettled).map((peer) => peer.ask(undefined)));
}

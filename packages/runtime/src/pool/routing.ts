import type { Chooser } from '../channel/target.js';
import type { RefHandle } from '../isolate/ref.js';
import * as S from '../memory/slot.js';

export const ROUTINGS = ['least-busy', 'round-robin', 'random'] as const;
export type Routing = (typeof ROUTINGS)[number];

/** The same on every thread: FNV-1a, with its high bits folded in. */
export function hashOf(text: string): number {
  let hash = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return (hash ^ (hash >>> 15)) >>> 0;
}

/** What a member has been given and not finished. Its host publishes its calls, but cannot while it is busy with one. */
function loadOf({ host, channel: { slot }, watch }: RefHandle): number {
  const { table } = host;
  const events = (table.countOf(slot, S.EVENTS) - table.words[slot + S.DONE]) >> S.COUNT_SHIFT;
  return events + Math.max(table.words[slot + S.CALLS], watch.pendingCalls);
}

/** More than any load, so that each step of unfitness outweighs all below it. */
const STEP = 2 ** 32;

/** One thread's choice among a pool's members. It passes over those that are ending, unless all are. */
export class Router implements Chooser {
  readonly avoidsFull: boolean;

  constructor(
    private readonly members: readonly RefHandle[],
    readonly routing: Routing,
    private turn: number,
  ) {
    this.avoidsFull = routing === 'least-busy';
  }

  /** `shunned`: further flags to pass over. A seal turns a new sender away, but not a source that is attached. */
  choose(shunned = 0): number {
    const { members, routing } = this;
    const start = routing === 'random' ? Math.floor(members[0].host.random() * members.length) : this.turn;
    let best = start;
    let least = Infinity;
    for (let step = 0; step < members.length && least > 0; step++) {
      const index = (start + step) % members.length;
      const cost = this.costOf(members[index], shunned);
      if (cost >= least) continue;
      least = cost;
      best = index;
    }
    this.turn = (best + 1) % members.length;
    return best;
  }

  private costOf(member: RefHandle, shunned: number): number {
    const { flags, host, slot } = member.channel;
    if (flags & (S.CLOSED | S.DEAF)) return Infinity;
    // In a shutdown all are stopping, and still take what other isolates send.
    const unfitness = (flags & shunned ? 4 : 0) + (flags & S.STOPPING ? 2 : 0);
    if (!this.avoidsFull) return unfitness * STEP;
    return (unfitness + (host.table.hasRoom(slot) ? 0 : 1)) * STEP + loadOf(member);
  }
}

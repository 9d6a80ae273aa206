import type { Chooser } from '../channel/target.js';
import type { RefHandle } from '../isolate/ref.js';
import * as S from '../shared/slot.js';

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

/** One thread's choice among a pool's members. It passes over those that have ended, unless all have. */
export class Router implements Chooser {
  readonly avoidsFull: boolean;
  private turn = 0;

  constructor(
    private readonly members: readonly RefHandle[],
    readonly routing: Routing,
  ) {
    this.avoidsFull = routing === 'least-busy';
  }

  choose(): number {
    const { members, routing } = this;
    const start = routing === 'random' ? Math.floor(members[0].host.random() * members.length) : this.turn;
    let best = start;
    let least = Infinity;
    for (let step = 0; step < members.length && least > 0; step++) {
      const index = (start + step) % members.length;
      if (members[index].channel.flags & (S.CLOSED | S.STOPPING | S.DEAF)) continue;
      const load = this.avoidsFull ? loadOf(members[index]) : 0;
      if (load >= least) continue;
      least = load;
      best = index;
    }
    this.turn = (best + 1) % members.length;
    return best;
  }
}

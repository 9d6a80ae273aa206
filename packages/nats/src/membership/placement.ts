import { SkerryError } from 'skerry/reactive';
import { quote } from '#runtime';
import { notRegistered } from '../catalog.js';
import type { Member, Roster } from './roster.js';

export const LEAST_LOADED = 'least-loaded';
/** Smaller differences in how busy two nodes are say little, and are out of date by the next heartbeat. */
const BUSY_STEPS = 4;

const stepOf = ({ load }: Member): number => Math.min(Math.floor(load.busy * BUSY_STEPS), BUSY_STEPS - 1);
const crowdOf = ({ load, placed, card }: Member): number => (load.isolates + placed) / card.threads;

/** Chooses the node for a spawn. */
export class Placement {
  /** The nodes that each thread's last pool is being dealt out over. */
  private readonly rounds = new Map<number, Member[]>();

  constructor(private readonly roster: Roster) {}

  choose(node: string, definition: string, member: number, thread: number): string {
    const { members } = this.roster;
    let chosen: Member | undefined;
    if (node === LEAST_LOADED) {
      const round = (member > 0 && this.rounds.get(thread)) || this.rank(members, definition);
      this.rounds.set(thread, round);
      chosen = round[member % round.length];
    } else chosen = members.findLast(({ card }) => card.name === node);
    if (chosen === undefined) {
      const names = members.slice(0, 20).map(({ card }) => quote(card.name));
      const message = `the cluster has no node ${quote(node)}, only ${names.join(', ') || 'none'}; wait for it on cluster.nodes`;
      throw new SkerryError('ERR_NO_SUCH_NODE', message);
    }
    chosen.placed++;
    return chosen.id;
  }

  onThreadDeath(thread: number): void {
    this.rounds.delete(thread);
  }

  private rank(members: readonly Member[], definition: string): Member[] {
    const registered = members.filter(({ card }) => card.definitions.includes(definition));
    const fit = registered.filter((member) => !member.load.isLeaving && !this.roster.isQuiet(member));
    const able = fit.length > 0 ? fit : registered;
    if (able.length === 0) throw notRegistered('no live node has', definition);
    return able.sort((a, b) => stepOf(a) - stepOf(b) || crowdOf(a) - crowdOf(b));
  }
}

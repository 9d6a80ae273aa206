import { quote, Recent } from '#runtime';
import { expect } from '../errors.js';
import type { Line } from '../line.js';
import type { Card, Load, Notice } from './notice.js';

/** A node's timeout is counted in this many ticks, not read from a clock: a pause of this process blames nobody. */
export const TICKS = 10;
const TICKS_A_BEAT = 2;
const MAX_NODES = 1024;

export interface Member {
  readonly id: string;
  readonly card: Card;
  load: Load;
  /** The isolates that this node has placed there since its last heartbeat. */
  placed: number;
}

/** `left`: in order. `absent`: the server knows of no such node, or it left with frames that may not have come. */
export type Parting = 'left' | 'silent' | 'absent';

export interface RosterEvents {
  onChanged(): void;
  onMet(id: string, name: string): void;
  onLost(id: string, why: string, how: Parting): void;
}

/** Which nodes this one can hear. It is one node's view: nothing is agreed on. */
export class Roster {
  /** This node first. */
  members: readonly Member[];
  /** For how many ticks each node has been silent. It also has those whose cards have yet to come. */
  private readonly silences = new Map<string, number>();
  private readonly byId = new Map<string, Member>();
  private readonly meetings = new Map<string, Promise<boolean>>();
  private readonly names = new Recent<string, string>(4 * MAX_NODES);
  private ticks = 0;

  constructor(
    private readonly own: Member,
    private readonly line: Line,
    private readonly measure: () => Load,
    private readonly events: RosterEvents,
  ) {
    this.members = [own];
    this.byId.set(own.id, own);
    this.names.add(own.id, own.card.name);
  }

  get card(): Notice {
    const { id, card, load } = this.own;
    return { is: 'card', from: id, card, load };
  }

  has(id: string): boolean {
    return this.byId.has(id) || this.silences.has(id);
  }

  describe(id: string): string {
    const name = this.names.get(id);
    return name === undefined ? `with the id ${id}` : quote(name);
  }

  /** It has missed two heartbeats, and may be about to be lost. */
  isQuiet({ id }: Member): boolean {
    return (this.silences.get(id) ?? 0) * this.own.card.timeout > 2 * TICKS_A_BEAT * this.patienceWith(id);
  }

  onHeard(id: string): void {
    if (this.silences.has(id)) this.silences.set(id, 0);
  }

  /** From now on the node is watched. It is lost unless it shows itself, at once if the server does not know it. */
  watch(id: string): void {
    if (this.has(id)) return;
    this.enter(id);
    void this.check(id);
  }

  /** As `watch`, but it has its whole timeout. Resolves once it has answered, or failed to. */
  async expect(id: string): Promise<void> {
    if (!this.has(id)) this.enter(id);
    await this.meet(id);
  }

  /** Exchanges cards. Resolves with false if the server knows of no such node. */
  private meet(id: string): Promise<boolean> {
    const meeting =
      this.meetings.get(id) ??
      this.line.ping(id, this.card).then((answer) => {
        this.meetings.delete(id);
        if (typeof answer === 'object') this.onNotice(answer);
        return answer !== 'absent';
      });
    this.meetings.set(id, meeting);
    return meeting;
  }

  onNotice(notice: Notice): void {
    const { from } = notice;
    if (from === this.own.id || this.members.length === 0) return;
    const member = this.byId.get(from);
    if (notice.is === 'goodbye')
      this.lose(from, 'it has left the cluster', notice.unsettled.includes(this.own.id) ? 'absent' : 'left');
    if (notice.is !== 'beat' && notice.is !== 'card') return;
    if (member !== undefined) {
      Object.assign(member, { load: notice.load, placed: 0 });
      this.onHeard(from);
      // It may have lost this node, with this node none the wiser.
      if (notice.is === 'card') this.events.onMet(from, member.card.name);
    } else if (notice.is === 'card') this.admit({ id: from, card: notice.card, load: notice.load, placed: 0 });
    else if (this.silences.has(from)) void this.meet(from);
    else this.watch(from);
  }

  tick(): void {
    if (this.ticks++ % TICKS_A_BEAT === 0) this.beat();
    for (const [id, silence] of this.silences) {
      const patience = this.patienceWith(id);
      this.silences.set(id, silence + 1);
      if (silence * this.own.card.timeout >= TICKS * patience)
        this.lose(id, `nothing came from it for ${patience} ms`, 'silent');
    }
  }

  beat(): void {
    Object.assign(this.own, { load: this.measure(), placed: 0 });
    this.line.broadcast({ is: 'beat', from: this.own.id, load: this.own.load });
  }

  /** The longer of the two nodes' timeouts, since each beats by its own. */
  patienceWith(id: string): number {
    return Math.max(this.own.card.timeout, this.byId.get(id)?.card.timeout ?? 0);
  }

  close(): void {
    this.silences.clear();
    this.byId.clear();
    this.publish();
  }

  private admit(member: Member): void {
    const { id, card } = member;
    if (!this.silences.has(id) && this.silences.size >= MAX_NODES) return;
    // A node that has crashed and come back has a new id, and its earlier self need not be waited for.
    for (const other of this.members)
      if (other.card.name === card.name && other !== this.own) void this.check(other.id);
    this.silences.set(id, 0);
    this.byId.set(id, member);
    this.names.add(id, card.name);
    this.events.onMet(id, card.name);
    this.publish();
  }

  private enter(id: string): void {
    expect(this.silences.size < MAX_NODES, `at most ${MAX_NODES} nodes`);
    this.silences.set(id, 0);
  }

  private async check(id: string): Promise<void> {
    if (!(await this.meet(id))) this.lose(id, 'it is not connected to the server', 'absent');
  }

  private lose(id: string, why: string, how: Parting): void {
    if (!this.silences.delete(id)) return;
    const wasMember = this.byId.delete(id);
    this.events.onLost(id, why, how);
    if (wasMember) this.publish();
  }

  private publish(): void {
    this.members = [...this.byId.values()];
    this.events.onChanged();
  }
}

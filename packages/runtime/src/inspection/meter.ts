import type { DeadLetter } from '../api/channel.js';
import type { ChannelHandle } from '../channel/channel.js';
import type { Cell } from '../isolate/cell.js';
import { takeTurn } from '../isolate/turn.js';
import { INSPECTION_LEASE, MOST_TRAFFIC_PAIRS } from '../limits.js';
import { BUSY_MICROS, BUSY_SECONDS } from '../memory/slot.js';
import type { Timer } from '../thread/clock.js';
import type { Host } from '../thread/host.js';
import type { Owner } from '../thread/owner.js';

const MOST_LETTER_COUNTS = 1000;

/** Slot 0 is the program. */
export interface Flow {
  readonly from: number;
  readonly fromGeneration: number;
  readonly to: number;
  readonly toGeneration: number;
  events: number;
  calls: number;
}

const isBusy = ({ life }: Cell): boolean =>
  life.underWay > 0 || (life.feed?.isHeld === true && life.extras.stalls === 0);

/** What costs too much to count all the time. A thread has one only for a while after each inspection. */
export class Meter {
  private readonly flows = new Map<number, Map<number, Flow>>();
  private size = 0;
  private readonly letters = new Map<string, DeadLetter>();
  /** For isolates with a handler under way between turns: since when that has not been counted. */
  private readonly busySince = new WeakMap<Cell, number>();
  private lease: Timer | undefined = undefined;

  constructor(private readonly host: Host) {}

  renew(): void {
    const { host } = this;
    host.meter = this;
    this.lease?.cancel();
    this.lease = host.clock.after(INSPECTION_LEASE, () => {
      host.meter = undefined;
    });
    this.lease.keepAlive(false);
  }

  count(sender: Owner, { slot: to, generation: toGeneration }: ChannelHandle, kind: 'events' | 'calls'): void {
    const from = sender.channel?.slot ?? 0;
    const fromGeneration = sender.channel?.generation ?? 0;
    const known = this.flows.get(from)?.get(to);
    if (known?.fromGeneration === fromGeneration && known.toGeneration === toGeneration) known[kind]++;
    else if (known !== undefined || this.size++ < MOST_TRAFFIC_PAIRS) {
      const flow: Flow = { from, fromGeneration, to, toGeneration, events: 0, calls: 0, [kind]: 1 };
      this.flows.set(from, (this.flows.get(from) ?? new Map<number, Flow>()).set(to, flow));
    }
  }

  /** For dead letters that nobody listens to, which are not worth a frame each. */
  countLetters(to: string, reason: string, count: number): void {
    const key = `${reason} ${to}`;
    const known = this.letters.get(key);
    if (known !== undefined || this.letters.size < MOST_LETTER_COUNTS)
      this.letters.set(key, { to, reason, count: count + (known?.count ?? 0) });
  }

  takeLetters(): DeadLetter[] {
    const letters = [...this.letters.values()];
    this.letters.clear();
    return letters;
  }

  /** Gives an isolate its turn. */
  time(cell: Cell): void {
    const since = this.busySince.get(cell) ?? this.host.clock.now();
    cell.life.enter(takeTurn, undefined);
    this.charge(cell, since);
  }

  /** Counts a handler that is still waiting, which would otherwise look idle until it ends. */
  catchUp(cell: Cell): void {
    if (isBusy(cell)) this.charge(cell, this.busySince.get(cell) ?? this.host.clock.now());
  }

  private charge(cell: Cell, since: number): void {
    const { clock, table } = this.host;
    const now = clock.now();
    if (isBusy(cell)) this.busySince.set(cell, now);
    else this.busySince.delete(cell);
    if (cell.state === 'exited') return;
    const { slot } = cell.mailbox;
    const micros = table.words[slot + BUSY_MICROS] + Math.round((now - since) * 1000);
    table.words[slot + BUSY_SECONDS] += Math.floor(micros / 1e6);
    table.words[slot + BUSY_MICROS] = micros % 1e6;
  }

  /** Those whose two ends still live. The others make room. */
  collect(): Flow[] {
    const { table } = this.host;
    const live: Flow[] = [];
    for (const [from, flows] of this.flows) {
      for (const flow of flows.values()) {
        if (table.isLive(flow.to, flow.toGeneration) && (from === 0 || table.isLive(from, flow.fromGeneration)))
          live.push({ ...flow });
        else flows.delete(flow.to);
      }
      if (flows.size === 0) this.flows.delete(from);
    }
    this.size = live.length;
    return live;
  }
}

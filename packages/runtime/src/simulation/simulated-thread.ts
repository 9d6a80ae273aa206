import { SkerryError } from 'skerry/reactive';
import { answerQuery, type Query } from '../inspection/queries.js';
import type { Definition } from '../isolate/definition.js';
import { moduleLoader } from '../isolate/loader.js';
import { Directory, MAIN } from '../memory/directory.js';
import { WEIGHT_IN } from '../memory/slot.js';
import { Table } from '../memory/table.js';
import { createJournalMemory, readJournal, Turnstile } from '../memory/turnstile.js';
import type { Thread } from '../scheduler/fleet.js';
import { type DeathNotice, readLastWords, settleDeath } from '../thread/bereavement.js';
import { Host, type HostSettings } from '../thread/host.js';
import { findUnsealed, rejectWaits } from '../thread/stall.js';
import { type Dedication, Kind } from '../wire/frame.js';
import type { Lane } from './agenda.js';
import type { Line } from './line.js';
import type { Random } from './random.js';
import type { SimulatedFleet } from './simulated-fleet.js';
import { SimulatedNetwork, type Station } from './simulated-network.js';
import { VirtualClock } from './virtual-clock.js';

const YIELD_CHANCES = [0.05, 0.5, 1];

/**
 * A real `Host` that shares the one real thread with the others.
 *
 * Code cannot be stopped half way, so a thread that dies is cut off instead: its clock stops, its frames go nowhere,
 * and it is left with private copies of the shared memory. Whatever it still runs is then seen by nobody.
 */
export class SimulatedThread implements Thread, Station {
  dedication: Dedication | undefined = undefined;
  readonly host: Host<SimulatedNetwork>;
  readonly clock: VirtualClock;
  readonly random: Random;
  private state: 'linked' | 'running' | 'halted' | 'dead' = 'linked';
  /** The frames that it may still write before it dies. */
  private writesLeft = Infinity;
  private readonly doorbell: Lane;
  private readonly requests: Lane;
  private readonly answers: Lane;
  /** What was asked of it before it was launched. */
  private readonly early: (() => void)[] = [];
  private readonly unanswered = new Set<(error: unknown) => void>();
  private readonly loaded = new Set<string>();

  constructor(
    private readonly fleet: SimulatedFleet,
    private readonly settings: HostSettings,
  ) {
    const { agenda, random } = fleet;
    this.random = random;
    this.clock = new VirtualClock(agenda, random);
    if (settings.id !== MAIN) this.clock.onExit = (code) => this.halt(`exited with code ${code}`);
    this.doorbell = agenda.createLane();
    this.requests = agenda.createLane();
    this.answers = agenda.createLane();
    this.host = new Host(settings, {
      clock: this.clock,
      random: () => random.next(),
      loader: { load: (module, name) => this.load(module, name) },
      createNetwork: (handles, receiver, isDead) => new SimulatedNetwork(this, handles, receiver, isDead),
    });
    // Virtual time stands still while code runs, so chance must end the slices.
    const { pump } = this.host;
    const isSpent = pump.shouldYield.bind(pump);
    const yieldChance = random.pick(YIELD_CHANCES);
    pump.shouldYield = () => this.clock.isStopped || isSpent() || random.chance(yieldChance);
  }

  get id(): number {
    return this.settings.id;
  }

  get isRunning(): boolean {
    return this.state === 'running';
  }

  launch(dedication?: Dedication): void {
    if (this.state !== 'linked') return;
    this.state = 'running';
    this.dedication = dedication;
    for (const send of this.early.splice(0)) send();
  }

  lineTo(thread: number): Line {
    return this.fleet.line(this.id, thread);
  }

  lineFrom(thread: number): Line {
    return this.fleet.line(thread, this.id);
  }

  introduce(thread: number): void {
    if (this.id === MAIN) this.fleet.connect(thread);
    else this.host.signal(MAIN, Kind.Link, thread, 0, 0);
  }

  ring(): void {
    this.deliver(this.doorbell, () => this.host.wake());
  }

  survivesWrite(kind: Kind, slot: number, weight: number): boolean {
    if (this.writesLeft-- > 0 || this.clock.isStopped) return !this.clock.isStopped;
    // `offer` holds the real words already, and is about to add this weight to them.
    if (kind === Kind.Event) this.host.table.words[slot + WEIGHT_IN] -= weight;
    this.halt('was killed by the simulation');
    return false;
  }

  /** With `afterFrames`, it dies in the middle of a step: about to write one more frame than that. */
  kill(afterFrames: number | undefined): void {
    if (afterFrames === undefined) this.halt('was killed by the simulation');
    else this.writesLeft = afterFrames;
  }

  link(thread: number): void {
    this.deliver(this.requests, () => this.host.network.link(thread));
  }

  notify(notice: DeathNotice): Promise<void> {
    const { host } = this;
    return this.request(() => host.pump.interpose(() => settleDeath(host, notice, readLastWords(host, notice.thread))));
  }

  ping(): Promise<void> {
    return this.request(() => {});
  }

  /** A simulation sees for itself when all is idle, and asks only then. */
  whenIdle(): Promise<number> {
    return this.request(() => this.host.pump.activity);
  }

  query(query: Query): Promise<unknown> {
    return this.request(() => answerQuery(this.host, query));
  }

  findUnsealed(): Promise<string[]> {
    return this.request(() => findUnsealed(this.host));
  }

  rejectWaits(unsealed: readonly string[]): Promise<number> {
    return this.request(() => rejectWaits(this.host, unsealed));
  }

  /** Like a real thread, it may run on for a while. */
  terminate(): void {
    const { agenda } = this.fleet;
    agenda.add(agenda.createLane(), () => this.halt('was ended, to kill an isolate on it'));
  }

  /** No simulated thread keeps the process alive. */
  keepAlive(): void {}

  private halt(how: string): void {
    if (this.clock.isStopped) return;
    const { host, settings, fleet } = this;
    const lastCount = readJournal(settings.journal);
    this.state = 'halted';
    this.clock.stop();
    host.network.close();
    Object.assign(host.table, new Table(copyOf(settings.table), this.id));
    Object.assign(host.directory, new Directory(copyOf(settings.directory)));
    Object.assign(host.turnstile, new Turnstile(host.table, createJournalMemory()));
    fleet.agenda.add(this.answers, () => {
      const error = new SkerryError('ERR_THREAD_DIED', `thread ${this.id} ${how}`);
      this.state = 'dead';
      for (const reject of this.unanswered) reject(error);
      fleet.events.onDeath({ thread: this.id, error, lastCount });
    });
  }

  private deliver(lane: Lane, task: () => void): void {
    if (this.state === 'linked') this.early.push(() => this.deliver(lane, task));
    else this.fleet.agenda.add(lane, () => void (this.isRunning && task()));
  }

  private request<T>(answer: () => T): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.state === 'dead') reject(new Error(`thread ${this.id} has died`));
      this.unanswered.add(reject);
      this.deliver(this.requests, () => {
        const result = answer();
        if (!this.isRunning) return;
        this.fleet.agenda.add(this.answers, () => {
          this.unanswered.delete(reject);
          resolve(result);
        });
      });
    });
  }

  /** A worker takes some steps over its first load of a module. */
  private load(module: string, name: string): Definition | Promise<Definition> {
    if (this.id === MAIN || this.loaded.has(module)) return moduleLoader.load(module, name);
    return new Promise((resolve) => {
      this.deliver(this.doorbell, () => {
        this.loaded.add(module);
        resolve(moduleLoader.load(module, name));
      });
    });
  }
}

function copyOf(memory: SharedArrayBuffer): SharedArrayBuffer {
  const copy = new SharedArrayBuffer(memory.byteLength, { maxByteLength: memory.maxByteLength });
  new Uint8Array(copy).set(new Uint8Array(memory));
  return copy;
}

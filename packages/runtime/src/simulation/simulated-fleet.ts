import { MAIN } from '../memory/directory.js';
import { createJournalMemory } from '../memory/turnstile.js';
import type { Fleet, FleetEvents } from '../scheduler/fleet.js';
import type { HostSettings } from '../thread/host.js';
import type { Dedication } from '../wire/frame.js';
import type { Agenda } from './agenda.js';
import { Line } from './line.js';
import type { Random } from './random.js';
import { SimulatedThread } from './simulated-thread.js';

const EAGERNESS = [0.2, 0.6, 0.9, 1];

/** Starts and links simulated threads at the moments that the fleet of workers would real ones. */
export class SimulatedFleet implements Fleet {
  readonly threads = new Map<number, SimulatedThread>();
  readonly main: SimulatedThread;
  private readonly lines = new Map<string, Line>();

  constructor(
    readonly agenda: Agenda,
    readonly random: Random,
    private readonly settings: HostSettings,
    readonly events: FleetEvents,
  ) {
    this.main = new SimulatedThread(this, settings);
    this.main.launch();
  }

  line(from: number, to: number): Line {
    const key = `${from}>${to}`;
    const line = this.lines.get(key) ?? new Line(this.random.pick(EAGERNESS));
    this.lines.set(key, line);
    return line;
  }

  connect(id: number): SimulatedThread {
    // A thread's pump must not inherit the context of the isolate that happened to need it first.
    return this.threads.get(id) ?? this.main.host.pump.interpose(() => this.create(id));
  }

  dedicate(id: number, dedication: Dedication): void {
    this.connect(id).launch(dedication);
  }

  link(from: number, to: number): void {
    if (!this.main.host.deadThreads.has(to)) this.connect(to).link(from);
  }

  forget(id: number): void {
    this.threads.delete(id);
    // Those that still read or write one of its lines have it already.
    for (const key of this.lines.keys()) if (key.endsWith(`>${id}`)) this.lines.delete(key);
  }

  private create(id: number): SimulatedThread {
    const { host } = this.main;
    const deadThreads = [...host.deadThreads.keys()];
    const thread = new SimulatedThread(this, { ...this.settings, id, journal: createJournalMemory(), deadThreads });
    host.network.link(id);
    thread.host.network.link(MAIN);
    for (const other of this.threads.values()) {
      thread.host.network.link(other.id);
      other.link(id);
    }
    this.threads.set(id, thread);
    if (host.directory.placeOf(id) >= 0) thread.launch();
    return thread;
  }
}

import { createLinkEnds, type LinkEnd } from '#transport';
import { MAIN } from '../memory/directory.js';
import type { Fleet, FleetEvents } from '../scheduler/fleet.js';
import type { Host, HostSettings } from '../thread/host.js';
import type { Dedication } from '../wire/frame.js';
import type { Mesh } from '../wire/mesh.js';
import type { Oversight } from './oversight.js';
import { ownFile } from './own-files.js';
import { WorkerThread } from './worker-thread.js';

/** Starts worker threads, and hands each pair of threads a link. */
export class WorkerFleet implements Fleet {
  readonly threads = new Map<number, WorkerThread>();
  /** Found at once, so that a wrong build fails as the system is made. */
  private readonly entry = ownFile('entry.js');

  constructor(
    private readonly host: Host<Mesh>,
    private readonly settings: HostSettings,
    private readonly isRelayed: boolean,
    private readonly oversight: Oversight,
    private readonly events: FleetEvents,
  ) {}

  /** A dedicated thread's id may come here before its options do, so only a pool thread starts at once. */
  connect(id: number): WorkerThread {
    // A worker's listeners must not run in the context of the isolate that happened to need it first.
    return (
      this.threads.get(id) ??
      this.host.pump.interpose(() => {
        const thread = this.create(id);
        this.threads.set(id, thread);
        if (this.host.directory.placeOf(id) >= 0) thread.launch();
        return thread;
      })
    );
  }

  dedicate(id: number, dedication: Dedication): void {
    this.host.pump.interpose(() => this.connect(id).launch(dedication));
  }

  link(from: number, to: number, end: unknown): void {
    // The sender has a notice of the death on its way.
    if (this.host.deadThreads.has(to)) (end as LinkEnd).port.close();
    else this.connect(to).link(from, end as LinkEnd);
  }

  forget(id: number): void {
    this.threads.delete(id);
  }

  private create(id: number): WorkerThread {
    const { host, isRelayed } = this;
    const [near, far] = createLinkEnds();
    host.network.add(id, near);
    const links: [number, LinkEnd][] = [[MAIN, far]];
    for (const other of isRelayed ? [] : this.threads.values()) {
      const [mine, theirs] = createLinkEnds();
      links.push([other.id, mine]);
      other.link(id, theirs);
    }
    const settings = { host: { ...this.settings, id, deadThreads: [...host.deadThreads.keys()] }, isRelayed, links };
    return new WorkerThread(id, this.entry, host, settings, this.oversight, (death) => this.events.onDeath(death));
  }
}

import { DEFAULT_STOP_TIMEOUT } from '../limits.js';
import { backstop } from '../thread/backstop.js';
import { Host } from '../thread/host.js';
import { Kind } from '../wire/frame.js';
import type { Mesh } from '../wire/mesh.js';

/** Whoever orders an isolate to end enforces the deadline. One that shares its thread would be blocked along with it. */
export class WorkerHost extends Host<Mesh> {
  override signalHost(kind: Kind, slot: number, generation: number, c = 0): boolean {
    if ((kind === Kind.Stop || kind === Kind.Kill) && c >= 0 && this.table.hostOf(slot, generation) === this.id) {
      if (kind === Kind.Stop) backstop?.({ slot, generation, kind: 'stop', delay: c });
      else if (c === 0) backstop?.({ slot, generation, kind: 'kill', delay: DEFAULT_STOP_TIMEOUT });
      else backstop?.({ slot, generation, kind: 'stop', delay: 0 });
    }
    return super.signalHost(kind, slot, generation, c);
  }
}

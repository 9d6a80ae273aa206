import { createHook } from 'node:async_hooks';
import { types } from 'node:util';

/** What is read of Node's own resources. */
interface Resource {
  readonly fd?: number;
  /** Starts a job for Node's thread pool, or does it at once and returns the outcome. */
  run?(...args: unknown[]): unknown;
  /** The chunk that zlib is working on. */
  readonly buffer?: unknown;
  hasRef?(): boolean | undefined;
}

type Kind = 'job' | 'zlib' | 'connection' | 'listener';

const REQUEST = /Req|ConnectWrap|QueryWrap/;
const KINDS = new Map<string, Kind>([
  ['ZLIB', 'zlib'],
  ...['TCPWRAP', 'PIPEWRAP', 'PROCESSWRAP', 'WORKER'].map((type) => [type, 'connection'] as const),
  ...['TCPSERVERWRAP', 'PIPESERVERWRAP', 'UDPWRAP', 'FSEVENTWRAP'].map((type) => [type, 'listener'] as const),
]);
const PRUNE_AT = 1024;

/** Weakly, since a closed handle cannot be told from one that is unreferenced for now. */
const resources = new Map<number, { readonly kind: Kind; readonly resource: WeakRef<Resource> }>();
let pruneAt = PRUNE_AT;
let lastId = 0;
let users = 0;

function note(id: number, kind: Kind, resource: object): void {
  lastId = Math.max(lastId, id);
  resources.set(id, { kind, resource: new WeakRef(resource) });
  if (resources.size < pruneAt) return;
  for (const [key, entry] of resources) if (entry.resource.deref() === undefined) resources.delete(key);
  pruneAt = PRUNE_AT + 2 * resources.size;
}

/** Node does not list jobs among its active resources, and only starting one shows whether it is synchronous. */
function noteOnRun(id: number, resource: Resource): void {
  const { run } = resource;
  if (typeof run !== 'function') return;
  resource.run = (...args) => {
    const outcome = run.apply(resource, args);
    if (outcome === undefined || types.isPromise(outcome)) note(id, 'job', resource);
    return outcome;
  };
}

const hook = createHook({
  init(id, type, _trigger, resource) {
    if (type === 'PROMISE') return;
    const kind = KINDS.get(type);
    if (kind !== undefined) note(id, kind, resource);
    else if (/^FSREQ|^[A-Z0-9]+REQUEST$/.test(type)) noteOnRun(id, resource);
  },
  before(id) {
    if (resources.get(id)?.kind === 'job') resources.delete(id);
  },
});

const isStdio = ({ fd = -1 }: Resource): boolean => fd >= 0 && fd <= 2;
const isHeld = (resource: Resource): boolean => resource.hasRef?.() === true && !isStdio(resource);

/** The real timers that the test has set, each as the question whether it is yet to fire. */
const realTimers = new Set<() => boolean>();

function hasRealTimer(): boolean {
  for (const isPending of realTimers) {
    if (isPending()) return true;
    realTimers.delete(isPending);
  }
  return false;
}

export function noteRealTimer(isPending: () => boolean): void {
  if (users === 0) return;
  if (realTimers.size % PRUNE_AT === 0) for (const other of realTimers) if (!other()) realTimers.delete(other);
  realTimers.add(isPending);
}

/** The real work that is under way in the process. Of handles, only those opened after this was made count. */
export class Outside {
  private readonly since = lastId;
  private isClosed = false;

  constructor() {
    if (users++ === 0) hook.enable();
  }

  /** Work that is sure to end: files, name look-ups, connecting, crypto and compression. */
  get hasRequests(): boolean {
    if (this.isClosed) return false;
    return (
      process.getActiveResourcesInfo().some((name) => REQUEST.test(name)) ||
      this.has('job', () => true) ||
      this.has('zlib', ({ buffer }) => Boolean(buffer))
    );
  }

  /** Sockets, child processes and workers, which may or may not have an answer on its way. */
  get hasConnections(): boolean {
    return this.has('connection', isHeld);
  }

  /** Could anything real still give the system work? */
  get mayAct(): boolean {
    return this.hasRequests || this.hasConnections || this.has('listener', isHeld) || hasRealTimer();
  }

  close(): void {
    this.isClosed = true;
    if (--users > 0) return;
    hook.disable();
    resources.clear();
    realTimers.clear();
  }

  private has(wanted: Kind, isActive: (resource: Resource) => boolean): boolean {
    for (const [id, { kind, resource }] of resources) {
      if (kind !== wanted || (kind !== 'job' && id <= this.since)) continue;
      const live = resource.deref();
      if (live !== undefined && isActive(live)) return true;
      if (live === undefined) resources.delete(id);
    }
    return false;
  }
}

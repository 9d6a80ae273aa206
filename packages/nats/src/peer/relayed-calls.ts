import { BEGIN, MAIN, PULL, RETURN, type Settlers } from '#runtime';
import { expect } from '../errors.js';
import { Op } from '../link/frame.js';
import type { Lease } from './lease.js';
import type { Peer } from './peer.js';

interface Iteration {
  /** Its number on this node. */
  readonly session: number;
  /** The thread that reads it, on the caller's node. */
  readonly thread: number;
  /** The call that ends it. */
  readonly ending: [string, ...unknown[]];
}

/** A family's shard takes a member's call as `call(key, method, alias, ...args)`. */
const IN_SHARD = { method: 2, args: 4 };
const DIRECT = { method: 0, args: 1 };
const UNHEARD = { resolve() {}, reject() {} };

/** The calls and streamed replies that one lease has under way. */
export class RelayedCalls {
  private readonly cancels = new Map<number, () => void>();
  /** By their numbers on the caller's node, which other nodes use too. */
  private iterations: Map<unknown, Iteration> | undefined = undefined;

  constructor(
    private readonly lease: Lease,
    private readonly peer: Peer,
  ) {}

  begin(number: number, call: unknown): void {
    expect(Array.isArray(call) && typeof call[0] === 'string', 'a call');
    const iteration = this.renumber(call);
    let isSettled = false;
    const settle = (op: Op, value: unknown): void => {
      isSettled = true;
      this.cancels.delete(number);
      this.lease.send(op, number, value);
    };
    const cancel = this.invoke(call as [string], {
      resolve: (result) => {
        if (iteration !== undefined && (result as IteratorResult<unknown>)?.done) this.iterations?.delete(iteration);
        settle(Op.Reply, result);
      },
      reject: (error) => settle(Op.Reject, error),
    });
    if (!isSettled) this.cancels.set(number, cancel);
  }

  cancel(number: number): void {
    this.cancels.get(number)?.();
    this.cancels.delete(number);
  }

  /** Of one thread of the caller's node, or of all. */
  endIterations(thread?: number): void {
    for (const [key, iteration] of this.iterations ?? []) {
      if (thread !== undefined && iteration.thread !== thread) continue;
      this.iterations?.delete(key);
      this.invoke(iteration.ending, UNHEARD);
    }
  }

  end(): void {
    for (const number of this.cancels.keys()) this.cancel(number);
    this.endIterations();
  }

  private invoke(call: [string, ...unknown[]], settlers: Settlers): () => void {
    const { relay } = this.peer;
    return relay.host.calls.relay(relay, this.lease.watch, call[0], call.slice(1), settlers);
  }

  /** If it belongs to a streamed reply, gives that a number and a thread of this node, and returns its own number. */
  private renumber(call: unknown[]): unknown {
    const at = call[0] === 'call' ? IN_SHARD : DIRECT;
    const method = call[at.method];
    if (method !== BEGIN && method !== PULL && method !== RETURN) return undefined;
    const key = call[at.args];
    this.iterations ??= new Map();
    if (method === BEGIN) {
      const session = this.peer.relay.host.directory.nextSerial();
      const ending = call.slice(0, at.args).concat(session) as Iteration['ending'];
      ending[at.method] = RETURN;
      this.iterations.set(key, { session, thread: call[at.args + 1] as number, ending });
      call[at.args + 1] = MAIN;
    }
    call[at.args] = this.iterations.get(key)?.session ?? -1;
    if (method === RETURN) this.iterations.delete(key);
    return key;
  }
}

import { SkerryError } from 'skerry/reactive';

/** A call as the isolate that answers it sees it. */
export class IncomingCall {
  /** `over`: answered, cancelled or refused. Nothing more is sent for it. */
  state: 'queued' | 'running' | 'over' = 'queued';
  /** How many entries the mailbox had queued when it came. It is handled after those. */
  after = 0;
  next: IncomingCall | undefined = undefined;
  onAbort: ((reason: unknown) => void) | undefined = undefined;
  /** Its caller's, with a tracer. */
  context: unknown = undefined;
  private controller: AbortController | undefined = undefined;

  constructor(
    readonly from: number,
    readonly id: number,
    readonly method: string,
    readonly args: readonly unknown[],
    readonly size: number,
  ) {}

  /** Made on first use: a controller costs more than the rest of a call. */
  get signal(): AbortSignal {
    this.controller ??= new AbortController();
    return this.controller.signal;
  }

  abort(reason: unknown): void {
    this.state = 'over';
    this.controller ??= new AbortController();
    this.controller.abort(reason);
    this.onAbort?.(reason);
  }
}

/** An isolate's calls: those that wait, in order, and the async ones under way. */
export class CallQueue {
  first: IncomingCall | undefined = undefined;
  length = 0;
  bytes = 0;
  private last: IncomingCall | undefined = undefined;
  private running: Set<IncomingCall> | undefined = undefined;

  /** `abort` runs a running call's abort listeners as its isolate. */
  constructor(private readonly abort: (call: IncomingCall, reason: unknown) => void) {}

  /** Those that wait, and those under way. */
  get size(): number {
    return this.length + (this.running?.size ?? 0);
  }

  push(call: IncomingCall): void {
    if (this.last) this.last.next = call;
    else this.first = call;
    this.last = call;
    this.length++;
    this.bytes += call.size;
  }

  /** The queue must not be empty. */
  shift(): IncomingCall {
    const call = this.first as IncomingCall;
    this.unlink(call, undefined);
    call.state = 'running';
    return call;
  }

  suspend(call: IncomingCall): void {
    this.running ??= new Set();
    this.running.add(call);
  }

  forget(call: IncomingCall): void {
    this.running?.delete(call);
  }

  /** The oldest calls time out first, so the search is short. */
  cancel(from: number, id: number): void {
    let previous: IncomingCall | undefined;
    for (const call of this.running ?? []) {
      if (call.id !== id || call.from !== from) continue;
      this.running?.delete(call);
      this.abort(
        call,
        new SkerryError('ERR_CALL_CANCELLED', 'the caller has stopped waiting; stop working on the call'),
      );
      return;
    }
    for (let call = this.first; call !== undefined; previous = call, call = call.next) {
      if (call.id !== id || call.from !== from) continue;
      this.unlink(call, previous);
      return;
    }
  }

  /** Takes the calls of one method out of the queue. */
  extract(method: string): IncomingCall[] {
    const found: IncomingCall[] = [];
    let previous: IncomingCall | undefined;
    for (let call = this.first; call !== undefined; call = previous ? previous.next : this.first) {
      if (call.method !== method) previous = call;
      else {
        this.unlink(call, previous);
        found.push(call);
      }
    }
    return found;
  }

  takeRunning(): IncomingCall[] {
    const calls = [...(this.running ?? [])];
    this.running = undefined;
    return calls;
  }

  private unlink(call: IncomingCall, previous: IncomingCall | undefined): void {
    if (previous) previous.next = call.next;
    else this.first = call.next;
    if (this.last === call) this.last = previous;
    call.next = undefined;
    this.length--;
    this.bytes -= call.size;
  }
}

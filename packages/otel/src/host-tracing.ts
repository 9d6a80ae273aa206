import type { Context } from '@opentelemetry/api';
import {
  type Host,
  type IncomingCall,
  isThenable,
  Kind,
  type Life,
  Meter,
  shardDefinition,
  type Tracing,
} from '#runtime';
import { api } from './api.js';
import { CallSpan } from './call-span.js';
import { fromText, toText } from './context-text.js';

/** Metrics may be collected less often than an inspection's lease lasts, so this one takes none. */
class LastingMeter extends Meter {
  override renew(): void {}
}

/**
 * Carries contexts for one thread. A wire keeps its order, so both of its ends can remember the last context that went
 * over it: a `Context` frame is sent only when that changes, and holds for each event and call until the next. Both
 * records hang on the wire, so they go with a thread that dies, and its successor starts with none.
 */
export class HostTracing implements Tracing {
  private readonly sent = new WeakMap<object, string>();
  private readonly received = new WeakMap<object, Context | undefined>();

  constructor(private readonly host: Host) {
    host.meter = new LastingMeter(host);
  }

  beforeSend(to: number): void {
    const wire = this.host.wireTo(to);
    const text = this.capture();
    if (text === (this.sent.get(wire) ?? '')) return;
    this.host.post(to, Kind.Context, 0, 0, 0, text);
    this.sent.set(wire, text);
  }

  onContext(from: number, text: string): void {
    this.received.set(this.host.wireTo(from), text === '' ? undefined : fromText(text));
  }

  contextFrom(from: number): Context | undefined {
    return this.received.get(this.host.wireTo(from));
  }

  within<T>(context: unknown, task: () => T): T {
    return api.context.with((context as Context | undefined) ?? api.ROOT_CONTEXT, task);
  }

  bind<Argument, T>(task: (argument: Argument) => T): (argument: Argument) => T {
    return api.context.bind(api.context.active(), task);
  }

  capture(): string {
    return toText(api.context.active());
  }

  begin(callee: string, method: string): CallSpan {
    return new CallSpan(api.SpanKind.CLIENT, callee, method, this.host.id);
  }

  call<T>(callee: string, method: string, start: () => Promise<T>): Promise<T> {
    const span = this.begin(callee, method);
    return span.endWith(span.run(start));
  }

  answer(life: Life, call: IncomingCall, invoke: () => unknown): unknown {
    // A family's shard only passes the call on.
    if (life.definition === shardDefinition) return invoke();
    const span = new CallSpan(api.SpanKind.SERVER, life.name, call.method, this.host.id);
    // A method that was cancelled, or whose isolate has ended, may never settle.
    call.onAbort = (error) => span.end({ error });
    try {
      const result = span.run(invoke);
      if (isThenable(result)) return span.run(() => span.endWith(result));
      span.end();
      return result;
    } catch (error) {
      span.end({ error });
      throw error;
    }
  }
}

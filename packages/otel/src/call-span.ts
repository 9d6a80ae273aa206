import { AsyncResource } from 'node:async_hooks';
import type { Context, Span, SpanKind, Tracer } from '@opentelemetry/api';
import type { Operation } from '#runtime';
import { api, SCOPE } from './api.js';
import { kindOf } from './kind-of.js';

/** Asked for late: this module is loaded before the SDK has been registered. */
let tracer: Tracer | undefined;
/** Ending a span can start an export, whose timers and errors must not become those of an isolate. */
const outside = new AsyncResource('SkerryTelemetry', { requireManualDestroy: true });

/** One side of a call, as a child of the active span. */
export class CallSpan implements Operation {
  private span: Span | undefined;
  private readonly context: Context;

  constructor(kind: SpanKind, isolate: string, method: string, thread: number) {
    const parent = api.context.active();
    const service = kindOf(isolate);
    const attributes = {
      'rpc.system': 'skerry',
      'rpc.service': service,
      'rpc.method': method,
      'skerry.isolate': isolate,
      'skerry.thread': thread,
    };
    tracer ??= api.trace.getTracer(SCOPE);
    this.span = tracer.startSpan(`${service}/${method}`, { kind, attributes }, parent);
    this.context = api.trace.setSpan(parent, this.span);
  }

  run<T>(task: () => T): T {
    return api.context.with(this.context, task);
  }

  end(failure?: { readonly error: unknown }): void {
    const { span } = this;
    if (span === undefined) return;
    this.span = undefined;
    if (failure !== undefined) recordFailure(span, failure.error);
    outside.runInAsyncScope(() => span.end());
  }

  /** A new promise, so that a rejection which nobody handles is still reported. */
  endWith<T>(result: PromiseLike<T>): Promise<T> {
    return Promise.resolve(result).then(
      (value) => {
        this.end();
        return value;
      },
      (error) => {
        this.end({ error });
        throw error;
      },
    );
  }
}

/** Anything can be thrown, and not everything can be made text. */
function recordFailure(span: Span, error: unknown): void {
  const message = error instanceof Error ? error.message : typeof error === 'string' ? error : undefined;
  if (message !== undefined) span.recordException(error as Error | string);
  span.setStatus({ code: api.SpanStatusCode.ERROR, message });
}

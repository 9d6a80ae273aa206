import type { Context } from '@opentelemetry/api';
import { api } from './api.js';

/** A context's span and baggage as text. Both ends are this code, so the user need not register a propagator. */

type Carried = [
  span: [traceId: string, spanId: string, flags: number, state: string] | null,
  baggage: [key: string, value: string, metadata: string][],
];

/** Contexts never change, and a handler often sends many events in one. */
const texts = new WeakMap<Context, string>();

function write(context: Context): string {
  const span = api.trace.getSpanContext(context);
  const entries = api.propagation.getBaggage(context)?.getAllEntries() ?? [];
  const hasSpan = span !== undefined && api.isSpanContextValid(span);
  if (!hasSpan && entries.length === 0) return '';
  const carried: Carried = [
    hasSpan ? [span.traceId, span.spanId, span.traceFlags, span.traceState?.serialize() ?? ''] : null,
    entries.map(([key, { value, metadata }]) => [key, value, metadata?.toString() ?? '']),
  ];
  return JSON.stringify(carried);
}

/** Empty if there is nothing to carry. */
export function toText(context: Context): string {
  if (context === api.ROOT_CONTEXT) return '';
  let text = texts.get(context);
  if (text === undefined) {
    text = write(context);
    texts.set(context, text);
  }
  return text;
}

export function fromText(text: string): Context {
  let context = api.ROOT_CONTEXT;
  if (text === '') return context;
  const [span, baggage] = JSON.parse(text) as Carried;
  if (span !== null) {
    const [traceId, spanId, traceFlags, state] = span;
    const traceState = state === '' ? undefined : api.createTraceState(state);
    context = api.trace.setSpanContext(context, { traceId, spanId, traceFlags, traceState, isRemote: true });
  }
  if (baggage.length > 0) {
    const entries = baggage.map(([key, value, metadata]) => [
      key,
      metadata === '' ? { value } : { value, metadata: api.baggageEntryMetadataFromString(metadata) },
    ]);
    context = api.propagation.setBaggage(context, api.propagation.createBaggage(Object.fromEntries(entries)));
  }
  texts.set(context, text);
  return context;
}

import { appendFileSync } from 'node:fs';
import { threadId } from 'node:worker_threads';
import { context, metrics, trace } from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import {
  AggregationTemporality,
  InMemoryMetricExporter,
  MeterProvider,
  PeriodicExportingMetricReader,
} from '@opentelemetry/sdk-metrics';
import { BasicTracerProvider, BatchSpanProcessor, InMemorySpanExporter } from '@opentelemetry/sdk-trace-base';
import { instrument } from 'skerry/otel';

const HOUR = 3_600_000;

/** The batch is never due, so a span is seen only if its thread was flushed. */
const spanExporter = new InMemorySpanExporter();
const processor = new BatchSpanProcessor(spanExporter, { scheduledDelayMillis: HOUR });
const provider = new BasicTracerProvider({ spanProcessors: [processor] });
trace.setGlobalTracerProvider(provider);
context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());

export const metricExporter = new InMemoryMetricExporter(AggregationTemporality.CUMULATIVE);
export const reader = new PeriodicExportingMetricReader({ exporter: metricExporter, exportIntervalMillis: HOUR });
metrics.setGlobalMeterProvider(new MeterProvider({ readers: [reader] }));

/** Adds this thread's spans to the file that all threads share. */
export async function flush() {
  await provider.forceFlush();
  const lines = spanExporter.getFinishedSpans().map((span) => {
    const { name, kind, status, attributes } = span;
    const { traceId, spanId } = span.spanContext();
    const parent = span.parentSpanContext?.spanId;
    return `${JSON.stringify({ name, kind, status, attributes, traceId, spanId, parent, threadId })}\n`;
  });
  spanExporter.reset();
  appendFileSync(process.env.SPAN_FILE, lines.join(''));
}

instrument(import.meta.url, { shutdown: flush });

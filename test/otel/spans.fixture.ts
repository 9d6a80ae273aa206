import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { trace } from '@opentelemetry/api';
import { afterAll } from 'vitest';
import { flush } from './telemetry.fixture.js';

const folder = mkdtempSync(join(tmpdir(), 'skerry-otel-'));
process.env.SPAN_FILE = join(folder, 'spans');
afterAll(() => rmSync(folder, { recursive: true }));

/** Runs `task` in a new trace, and gives it that trace's id. */
export const inTrace = (task) =>
  trace.getTracer('test').startActiveSpan('root', { root: true }, async (span) => {
    try {
      return await task(span.spanContext().traceId);
    } finally {
      span.end();
    }
  });

/** Those of the main thread, and of every thread that has been ended. */
export async function exportedSpans() {
  await flush();
  return readFileSync(process.env.SPAN_FILE, 'utf8')
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
}

const KINDS = ['', ' server', ' client'];

/** Every path from the root of a trace to a leaf. */
export function pathsOf(spans, traceId) {
  const own = spans.filter((span) => span.traceId === traceId);
  const below = (parent) =>
    own
      .filter((span) => span.parent === parent)
      .flatMap(({ name, kind, spanId, status }) => {
        const label = name + KINDS[kind] + (status.code === 2 ? ' failed' : '');
        const rest = below(spanId);
        return rest.length === 0 ? [label] : rest.map((path) => `${label} > ${path}`);
      });
  return below(undefined).sort();
}

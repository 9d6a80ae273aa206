import { createRequire } from 'node:module';
import { SkerryError } from 'skerry/reactive';

/** Not a static import, which would fail with no word of what to do. */
function loadApi(): typeof import('@opentelemetry/api') {
  try {
    return createRequire(import.meta.url)('@opentelemetry/api');
  } catch (cause) {
    const message = 'skerry/otel needs the OpenTelemetry API; run `npm install @opentelemetry/api`';
    throw new SkerryError('ERR_LOAD_FAILED', message, { cause });
  }
}

export const api: typeof import('@opentelemetry/api') = loadApi();

/** The instrumentation scope of spans and metrics. */
export const SCOPE = 'skerry';

import { inspect } from 'node:util';
import { SkerryError } from 'skerry/reactive';
import { invalidArgument } from '#reactive';
import { hasHosts, installTracer, isTaskThread, tracer, urlOf, workerSettings } from '#runtime';
import { api } from './api.js';
import { fromText } from './context-text.js';
import { HostTracing } from './host-tracing.js';
import { measureSystems } from './metrics.js';

const isOwnThread = workerSettings !== undefined || isTaskThread;

/**
 * Traces and measures every system that the program goes on to create. Call it at the top level of the module that
 * sets up OpenTelemetry, after it has done so, with that module's `import.meta.url` or `__filename`.
 *
 * Each of Skerry's threads loads that module before it takes work, and awaits its own `sdk.shutdown()` before it
 * ends. On the main thread that call is left to the program.
 */
export function instrument(module: string | URL, sdk: { shutdown(): unknown }): void {
  const url = urlOf(module);
  if (typeof sdk?.shutdown !== 'function') throw invalidArgument('the SDK', 'an object with a shutdown method', sdk);
  // The same module again is one that a loader has evaluated twice.
  if (tracer !== undefined && (isOwnThread || tracer.module === url)) return;
  if (tracer !== undefined) throw misplaced(`was called by ${tracer.module} already; call it once`);
  if (hasHosts && !isOwnThread) throw misplaced('came after a system was created; import its module first');
  installTracer({
    module: url,
    attach: (host) => new HostTracing(host),
    resume: (captured, task) => api.context.with(fromText(captured), task),
    async close() {
      try {
        await sdk.shutdown();
      } catch (error) {
        console.error(`skerry: a thread could not shut down its OpenTelemetry SDK: ${inspect(error)}`);
      }
    },
  });
  if (!isOwnThread) measureSystems();
}

function misplaced(problem: string): SkerryError {
  return new SkerryError('ERR_INVALID_ARGUMENT', `instrument() ${problem}`);
}

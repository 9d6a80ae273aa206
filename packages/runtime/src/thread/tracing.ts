import { SkerryError } from 'skerry/reactive';
import type { IncomingCall } from '../call/incoming.js';
import { messageOf } from '../errors.js';
import { importModule } from '../isolate/import-module.js';
import type { Life } from '../isolate/life.js';
import type { Host } from './host.js';

/** Where an add-on makes a context follow messages. The runtime carries contexts, and never looks inside one. */

const TRACER_LOAD_TIMEOUT = 10_000;
/** How long a thread that has no work left may take over `Tracer.close`. */
export const TRACER_CLOSE_TIMEOUT = 5000;

/** The caller's side of something that it waits for. */
export interface Operation {
  run<T>(task: () => T): T;
  /** Only the first counts. */
  end(failure?: { readonly error: unknown }): void;
}

/** A tracer's part in one host. */
export interface Tracing {
  /** An event or call is about to be staged for this thread: posts a `Context` frame first, if one is needed. */
  beforeSend(to: number): void;
  onContext(from: number, text: string): void;
  /** The context of the event or call that has just come from this thread, if it has one. */
  contextFrom(from: number): unknown;
  /** Runs a handler in what `contextFrom` gave, and in nothing else. */
  within<T>(context: unknown, task: () => T): T;
  bind<Argument, T>(task: (argument: Argument) => T): (argument: Argument) => T;
  /** The present context, for `Tracer.resume`. */
  capture(): string;
  begin(callee: string, method: string): Operation;
  call<T>(callee: string, method: string, start: () => Promise<T>): Promise<T>;
  /** Runs a method of the user's. */
  answer(life: Life, call: IncomingCall, invoke: () => unknown): unknown;
}

export interface Tracer {
  /** The URL of the module that installs it, which every thread loads before it takes work. */
  readonly module: string;
  attach(host: Host): Tracing;
  resume<T>(captured: string, task: () => T): T;
  /** Its thread is about to be ended. Never rejects. */
  close(): Promise<void>;
}

export let tracer: Tracer | undefined;
/** A host has been made on this thread, so a tracer would come too late for it. */
export let hasHosts = false;
let onInstalled: (() => void) | undefined;

export function installTracer(installed: Tracer): void {
  tracer = installed;
  onInstalled?.();
}

export function tracingFor(host: Host): Tracing | undefined {
  hasHosts = true;
  return tracer?.attach(host);
}

/** Resolves with an error if this thread must do without. The import may never end: the module can go on to `run`. */
export function loadTracer(module: string): Promise<SkerryError | undefined> {
  return new Promise((resolve) => {
    const settle = (cause?: unknown): void => {
      clearTimeout(deadline);
      const message = `a thread goes untraced, because ${module} did not set tracing up there (${messageOf(cause)}); do that at its top level, on every thread`;
      resolve(tracer ? undefined : new SkerryError('ERR_LOAD_FAILED', message, { cause }));
    };
    const deadline = setTimeout(settle, TRACER_LOAD_TIMEOUT, new Error(`it took over ${TRACER_LOAD_TIMEOUT} ms`));
    onInstalled = settle;
    // With `--import`, it has run already.
    if (tracer) settle();
    else importModule(module).then(() => settle(new Error('it ended without doing so')), settle);
  });
}

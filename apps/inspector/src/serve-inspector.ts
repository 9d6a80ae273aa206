/// <reference lib="esnext.disposable" preserve="true" />
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { SkerryError, type System } from 'skerry';
import { invalidArgument } from '#reactive';
import type { Inspection } from '../../../packages/runtime/src/inspection/inspection.js';
import { type Interest, overviewOf } from './overview.js';
import { RecentReports } from './recent-reports.js';
import { responder } from './respond.js';
import { Sampler } from './sampler.js';
import type { Summary } from './summary.js';

const LOOPBACK = '127.0.0.1';
const MOST_CONNECTIONS = 64;

export interface InspectorOptions {
  /** On 127.0.0.1. Default 0: any free port. */
  port?: number;
  /** Keeps the process alive until the inspector is closed or the system is shut down. Default false. */
  keepAlive?: boolean;
}

export interface Inspector extends AsyncDisposable {
  /** It holds the token, so whoever has it can read names, errors and the values of signals. */
  readonly url: string;
  close(): Promise<void>;
}

function inspectionOf(system: System): Inspection {
  const open: unknown = Reflect.get(Object(system), Symbol.for('skerry.inspection'));
  if (typeof open !== 'function') throw invalidArgument('system', 'what createSystem() or run() gave', system);
  return open.call(system);
}

function readOptions(options: InspectorOptions): Required<InspectorOptions> {
  if (typeof options !== 'object' || options === null) throw invalidArgument('options', 'an object', options);
  const { port = 0, keepAlive = false, ...others } = options;
  for (const key of Object.keys(others)) throw invalidArgument('an option', 'port or keepAlive', key);
  if (!Number.isInteger(port) || port < 0 || port > 65_535)
    throw invalidArgument('port', 'a whole number from 0 to 65535', port);
  if (typeof keepAlive !== 'boolean') throw invalidArgument('keepAlive', 'a boolean', keepAlive);
  return { port, keepAlive };
}

/** Serves a live, read-only page about `system`, until it is closed or the system has shut down. */
export async function serveInspector(system: System, options: InspectorOptions = {}): Promise<Inspector> {
  const inspection = inspectionOf(system);
  const { port, keepAlive } = readOptions(options);
  const sampler = new Sampler(async () => ({ ...(await system.inspect()), concurrencies: inspection.concurrencies() }));
  const reports = new RecentReports();
  const token = randomBytes(24).toString('base64url');

  async function summarize(interest: Interest): Promise<Summary> {
    const { focus } = interest;
    const sample = await sampler.sample();
    const signals = focus !== undefined && sample.rows.has(focus) ? await inspection.signalsOf(focus) : undefined;
    return {
      ...overviewOf(sample, interest),
      failures: reports.failures,
      deadLetters: reports.deadLetters,
      focus,
      signals,
    };
  }

  const server = createServer(responder(token, summarize));
  server.maxConnections = MOST_CONNECTIONS;
  let closing: Promise<void> | undefined;
  let hasEnded = false;
  function close(): Promise<void> {
    closing ??= new Promise((resolve) => {
      untap();
      server.close(() => resolve());
      server.closeAllConnections();
    });
    return closing;
  }
  // Before the wait for the port, so that no failure is missed.
  const untap = inspection.tap({
    failure: (isolate, error) => reports.addFailure(isolate, error),
    deadLetter: (to, reason, count) => reports.addLetters(to, reason, count),
    end() {
      hasEnded = true;
      if (server.listening) void close();
    },
  });

  try {
    // In a cluster's worker, a port that is not exclusive would be shared with the other workers' inspectors.
    await once(server.listen({ host: LOOPBACK, port, exclusive: true }), 'listening');
  } catch (cause) {
    untap();
    const message = `the inspector cannot listen on port ${port}; choose another, or leave it out for any free one`;
    throw new SkerryError('ERR_INVALID_ARGUMENT', message, { cause });
  }
  if (hasEnded) {
    await close();
    throw new SkerryError('ERR_SHUT_DOWN', 'the system has shut down; start the inspector before that');
  }
  // A connection that could not be accepted is the browser's to retry, and no reason to end the program.
  server.on('error', () => {});
  if (!keepAlive) server.unref().on('connection', (socket) => socket.unref());
  const url = `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/?token=${token}`;
  return { url, close, [Symbol.asyncDispose]: close };
}
